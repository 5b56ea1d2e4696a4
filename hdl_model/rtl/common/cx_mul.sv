// y = Y(a b), or Y(a conj(b)), for complex values. Three clocks.
module cx_mul #(
    parameter integer A = 0,
    parameter integer B = 0,
    parameter integer Y = 0,
    parameter integer CONJUGATE = 0
) (
    input logic clk,
    input logic [2*fx::word(A)-1:0] a,
    input logic [2*fx::word(B)-1:0] b,
    output logic [2*fx::word(Y)-1:0] y
);
  localparam integer TERM = fx::product(A, B);
  localparam integer AW = fx::word(A);
  localparam integer BW = fx::word(B);
  localparam integer YW = fx::word(Y);
  localparam integer W = fx::word(TERM);

  logic [W-1:0] re_re, im_im, im_re, re_im;
  fx_product #(A, B) u_re_re (clk, a[0+:AW], b[0+:BW], re_re);
  fx_product #(A, B) u_im_im (clk, a[AW+:AW], b[BW+:BW], im_im);
  fx_product #(A, B) u_im_re (clk, a[AW+:AW], b[0+:BW], im_re);
  fx_product #(A, B) u_re_im (clk, a[0+:AW], b[BW+:BW], re_im);
  fx_add #(TERM, TERM, Y, 1, 1 - CONJUGATE) u_re (clk, re_re, im_im, y[0+:YW]);
  fx_add #(TERM, TERM, Y, 1, CONJUGATE) u_im (clk, im_re, re_im, y[YW+:YW]);
endmodule
