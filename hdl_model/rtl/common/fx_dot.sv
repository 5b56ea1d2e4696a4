// y = Y(the sum of a[i] b[i]). timing::dot(COUNT) clocks.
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
  localparam integer AW = fx::word(A);
  localparam integer BW = fx::word(B);
  localparam integer TW = fx::word(TERM);

  logic [COUNT*TW-1:0] terms;
  for (genvar i = 0; i < COUNT; i++) begin : g_term
    fx_product #(A, B) u_product (clk, a[i*AW+:AW], b[i*BW+:BW], terms[i*TW+:TW]);
  end
  fx_sum #(TERM, Y, COUNT) u_sum (clk, terms, y);
endmodule
