// |x| to within 3 %, as an unsigned word: max(l, l - l/8 + s/2) for the larger and the smaller
// part. Four clocks.
module cx_magnitude #(
    parameter integer W = 0
) (
    input logic clk,
    input logic [2*W-1:0] x,
    output logic [W-1:0] y
);
  logic [W-1:0] re, im, longer, shorter, longer_again, blend;
  always_ff @(posedge clk) begin
    re <= x[W-1] ? -x[0+:W] : x[0+:W];
    im <= x[2*W-1] ? -x[W+:W] : x[W+:W];
    {longer, shorter} <= re > im ? {re, im} : {im, re};
    blend <= longer - (longer >> 3) + (shorter >> 1);
    longer_again <= longer;
    y <= blend > longer_again ? blend : longer_again;
  end
endmodule
