// y = Y(the sum of a[i] b[i]), by a tree of adders. timing::dot(COUNT) clocks.
module fx_dot #(
    parameter integer A = 0,
    parameter integer B = 0,
    parameter integer Y = 0,
    parameter integer COUNT = 2
) (
    input logic clk,
    input logic [COUNT*fx::word(A)-1:0] a,
    input logic [COUNT*fx::word(B)-1:0] b,
    output logic [fx::word(Y)-1:0] y
);
  localparam integer TERM = fx::product(A, B);
  localparam integer EXACT = fx::total(TERM, COUNT);
  localparam integer AW = fx::word(A);
  localparam integer BW = fx::word(B);
  localparam integer TW = fx::word(TERM);
  localparam integer W = fx::word(EXACT);
  localparam integer LEAVES = 1 << $clog2(COUNT);

  // Node i is the sum of nodes 2i + 1 and 2i + 2.
  wire [W-1:0] node[2*LEAVES-1];
  for (genvar i = 0; i < COUNT; i++) begin : g_term
    logic [TW-1:0] term;
    fx_product #(A, B) u_product (clk, a[i*AW+:AW], b[i*BW+:BW], term);
    fx_extend #(TERM, W) u_leaf (term, node[LEAVES-1+i]);
  end
  for (genvar i = COUNT; i < LEAVES; i++) begin : g_absent
    assign node[LEAVES-1+i] = '0;
  end
  for (genvar i = 0; i < LEAVES - 1; i++) begin : g_node
    logic [W-1:0] partial;
    always_ff @(posedge clk) partial <= node[2*i+1] + node[2*i+2];
    assign node[i] = partial;
  end
  fx_round #(EXACT, Y) u_round (clk, node[0], y);
endmodule
