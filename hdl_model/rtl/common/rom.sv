// Two clocks from address to data: block memories are too slow to feed logic directly.
module rom #(
    parameter FILE = "",
    parameter integer W = 1,
    parameter integer DEPTH = 2
) (
    input logic clk,
    input logic [$clog2(DEPTH)-1:0] address,
    output logic [W-1:0] data
);
  logic [W-1:0] contents[0:DEPTH-1];
  logic [W-1:0] fetched;
  initial $readmemh(FILE, contents);

  always_ff @(posedge clk) begin
    fetched <= contents[address];
    data <= fetched;
  end
endmodule
