// y = Y(c + a b), or Y(c - a b), with one real b for all the parts of a and c. Three clocks.
module fx_mac #(
    parameter integer C = 0,
    parameter integer A = 0,
    parameter integer B = 0,
    parameter integer Y = 0,
    parameter integer PARTS = 1,
    parameter integer SUBTRACT = 0
) (
    input logic clk,
    input logic [PARTS*fx::word(C)-1:0] c,
    input logic [PARTS*fx::word(A)-1:0] a,
    input logic [fx::word(B)-1:0] b,
    output logic [PARTS*fx::word(Y)-1:0] y
);
  localparam integer EXACT = fx::product(A, B);
  localparam integer AW = fx::word(A);
  localparam integer CW = fx::word(C);
  localparam integer W = fx::word(EXACT);

  logic [PARTS*W-1:0] products;
  logic [PARTS*CW-1:0] addend;
  for (genvar p = 0; p < PARTS; p++) begin : g_part
    fx_product #(A, B) u_product (clk, a[p*AW+:AW], b, products[p*W+:W]);
  end
  always_ff @(posedge clk) addend <= c;
  fx_add #(C, EXACT, Y, PARTS, SUBTRACT) u_add (clk, addend, products, y);
endmodule
