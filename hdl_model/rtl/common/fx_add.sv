// y = Y((a + b) 2^EXPONENT), or the same of a - b. Two clocks.
module fx_add #(
    parameter integer A = 0,
    parameter integer B = 0,
    parameter integer Y = 0,
    parameter integer PARTS = 1,
    parameter integer SUBTRACT = 0,
    parameter integer EXPONENT = 0
) (
    input logic clk,
    input logic [PARTS*fx::word(A)-1:0] a,
    input logic [PARTS*fx::word(B)-1:0] b,
    output logic [PARTS*fx::word(Y)-1:0] y
);
  localparam integer EXACT = fx::sum(A, B);
  localparam integer AW = fx::word(A);
  localparam integer BW = fx::word(B);
  localparam integer W = fx::word(EXACT);

  logic [PARTS*W-1:0] exact;
  for (genvar p = 0; p < PARTS; p++) begin : g_part
    logic [W-1:0] left, right;
    fx_extend #(A, W, fx::fraction(EXACT) - fx::fraction(A)) u_left (a[p*AW+:AW], left);
    fx_extend #(B, W, fx::fraction(EXACT) - fx::fraction(B)) u_right (b[p*BW+:BW], right);
    always_ff @(posedge clk) exact[p*W+:W] <= SUBTRACT != 0 ? left - right : left + right;
  end
  fx_round #(fx::scaled(EXACT, EXPONENT), Y, PARTS) u_round (clk, exact, y);
endmodule
