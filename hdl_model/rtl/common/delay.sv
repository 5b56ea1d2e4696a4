// y is x, CLOCKS clocks later. Long delays go through a memory.
module delay #(
    parameter integer W = 1,
    parameter integer CLOCKS = 1
) (
    input logic clk,
    input logic [W-1:0] x,
    output logic [W-1:0] y
);
  if (CLOCKS < 0) begin : g_check
    bad_parameter_a_delay_cannot_be_negative u_stop ();
  end else if (CLOCKS == 0) begin : g_wire
    wire unused = clk;
    assign y = x;
  end else if (CLOCKS < 10 || W * CLOCKS <= 80) begin : g_registers
    logic [CLOCKS*W-1:0] line;
    wire [(CLOCKS+1)*W-1:0] taps = {line, x};
    always_ff @(posedge clk) line <= taps[0+:CLOCKS*W];
    assign y = taps[CLOCKS*W+:W];
  end else begin : g_memory
    localparam integer AW = $clog2(CLOCKS - 1);
    localparam logic [AW-1:0] LEAD = AW'(CLOCKS - 1);
    // Any starting value would do, so this needs no reset.
    // verilator lint_off PROCASSINIT
    logic [AW-1:0] tail = '0;
    // verilator lint_on PROCASSINIT
    logic [AW-1:0] head;
    always_ff @(posedge clk) begin
      tail <= tail + 1'b1;
      head <= tail + LEAD;
    end
    ram #(W, AW) u_ram (clk, 1'b1, head, x, 1'b1, tail, y);
  end
endmodule
