// y = a b exactly. One clock.
module fx_product #(
    parameter integer A = 0,
    parameter integer B = 0
) (
    input logic clk,
    input logic [fx::word(A)-1:0] a,
    input logic [fx::word(B)-1:0] b,
    output logic [fx::word(fx::product(A, B))-1:0] y
);
  localparam integer AW = fx::signed_word(A);
  localparam integer BW = fx::signed_word(B);

  logic signed [AW-1:0] signed_a;
  logic signed [BW-1:0] signed_b;
  fx_extend #(A, AW) u_a (a, signed_a);
  fx_extend #(B, BW) u_b (b, signed_b);
  always_ff @(posedge clk) y <= signed_a * signed_b;
endmodule
