// Gives the COUNT parts of x, lowest first, from the clock after `load`.
module serialise #(
    parameter integer W = 1,
    parameter integer COUNT = 1
) (
    input logic clk,
    input logic load,
    input logic [COUNT*W-1:0] x,
    output logic [W-1:0] y
);
  logic [COUNT*W-1:0] parts;
  always_ff @(posedge clk) parts <= load ? x : parts >> W;
  assign y = parts[0+:W];
endmodule
