// y = Y(|x|^2). Three clocks.
module cx_norm #(
    parameter integer X = 0,
    parameter integer Y = 0
) (
    input logic clk,
    input logic [2*fx::word(X)-1:0] x,
    output logic [fx::word(Y)-1:0] y
);
  fx_dot #(X, X, Y, 2) u_dot (clk, x, x, y);
endmodule
