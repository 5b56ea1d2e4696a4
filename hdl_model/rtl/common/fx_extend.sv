// A word in format X as a signed word of WIDTH bits, shifted left. Combinational.
module fx_extend #(
    parameter integer X = 0,
    parameter integer WIDTH = 0,
    parameter integer SHIFT = 0
) (
    input logic [fx::word(X)-1:0] x,
    output logic signed [WIDTH-1:0] y
);
  localparam integer W = fx::word(X);
  localparam integer SIGNED = fx::sign_bits(X);

  wire [WIDTH+W-1:0] extended = {{WIDTH{SIGNED != 0 && x[W-1]}}, x};
  wire unused = ^extended[WIDTH+:W];
  assign y = extended[WIDTH-1:0] << SHIFT;
endmodule
