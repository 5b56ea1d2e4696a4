// y = Y(a b 2^EXPONENT), with one real b for all the parts of a. Two clocks.
module fx_mul #(
    parameter integer A = 0,
    parameter integer B = 0,
    parameter integer Y = 0,
    parameter integer PARTS = 1,
    parameter integer EXPONENT = 0
) (
    input logic clk,
    input logic [PARTS*fx::word(A)-1:0] a,
    input logic [fx::word(B)-1:0] b,
    output logic [PARTS*fx::word(Y)-1:0] y
);
  localparam integer EXACT = fx::product(A, B);
  localparam integer AW = fx::word(A);
  localparam integer W = fx::word(EXACT);

  logic [PARTS*W-1:0] exact;
  for (genvar p = 0; p < PARTS; p++) begin : g_part
    fx_product #(A, B) u_product (clk, a[p*AW+:AW], b, exact[p*W+:W]);
  end
  fx_round #(fx::scaled(EXACT, EXPONENT), Y, PARTS) u_round (clk, exact, y);
endmodule
