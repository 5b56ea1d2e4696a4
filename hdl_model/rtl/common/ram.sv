// One write port and one read port. A read takes two clocks on which `advance` is high.
// No user needs a word in the clock in which it is written.
module ram #(
    parameter integer W = 1,
    parameter integer AW = 1
) (
    input logic clk,
    input logic write,
    input logic [AW-1:0] write_address,
    input logic [W-1:0] write_data,
    input logic advance,
    input logic [AW-1:0] read_address,
    output logic [W-1:0] read_data
);
  (* no_rw_check *) logic [W-1:0] contents[0:(1<<AW)-1];
  logic [W-1:0] fetched;

  always_ff @(posedge clk) begin
    if (write) contents[write_address] <= write_data;
    if (advance) begin
      fetched <= contents[read_address];
      read_data <= fetched;
    end
  end
endmodule
