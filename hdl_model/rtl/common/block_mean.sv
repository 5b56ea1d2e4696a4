// y = Y(the mean of a b over a block), from timing::mean(SIZE) clocks after `first` until the next
// block's is ready. SIZE is a power of two.
module block_mean #(
    parameter integer A = 0,
    parameter integer B = 0,
    parameter integer Y = 0,
    parameter integer SIZE = 2
) (
    input logic clk,
    input logic first,
    input logic [fx::word(A)-1:0] a,
    input logic [fx::word(B)-1:0] b,
    output logic [fx::word(Y)-1:0] y
);
  localparam integer TERM = fx::product(A, B);
  localparam integer EXACT = fx::total(TERM, SIZE);
  localparam integer TW = fx::word(TERM);
  localparam integer W = fx::word(EXACT);
  localparam integer IW = $clog2(SIZE + 1);

  logic [TW-1:0] product;
  logic [W-1:0] term, running, complete;
  fx_product #(A, B) u_product (clk, a, b, product);
  fx_extend #(TERM, W) u_term (product, term);

  logic [IW-1:0] index;
  logic restart, ended;
  block_index #(SIZE) u_index (clk, first, index);
  always_ff @(posedge clk) begin
    restart <= first;
    ended <= index == IW'(SIZE - 1);
    running <= restart ? term : running + term;
    if (ended) complete <= running;
  end
  fx_round #(fx::scaled(EXACT, -$clog2(SIZE)), Y) u_round (clk, complete, y);
endmodule
