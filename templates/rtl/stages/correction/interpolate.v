<%- import "macros.v" as m -%>
// 64 * entry + fraction * slope, exactly, in plain logic. `entry` and `slope` are complex. Latency: 3.
//
// The fraction is written as 64 * whole + 16 * d2 + 4 * d1 + d0, with digits from -1 to 2. A digit's multiple of the
// slope then takes one look-up table a bit, and four adders do the work of six.
<% call m::preamble() %>

module <( core.name )>_interpolate #(
    parameter BITS = 17  // of each part of an entry; a slope has one more
) (
    input  wire                  clk,
    input  wire [5:0]            early_fraction,  // one clock before the entry and the slope
    input  wire [2*BITS-1:0]     entry,
    input  wire [2*(BITS+1)-1:0] slope,
    output wire [2*(BITS+6)-1:0] value            // between two entries, so it needs no more range than they do
);

    // Two bits hold a digit plus one.
    localparam [1:0] MINUS_ONE = 2'd0, ZERO = 2'd1, ONE = 2'd2, TWO = 2'd3;

    // -1 gives the inverted slope, which is one too small. `shortfall` makes up for that.
    function [BITS+1:0] multiple(input [1:0] digit, input [BITS:0] of);
        case (digit)
            MINUS_ONE: multiple = ~{of[BITS], of};
            ZERO:      multiple = {(BITS+2){1'b0}};
            ONE:       multiple = {of[BITS], of};
            TWO:       multiple = {of, 1'b0};
        endcase
    endfunction

    reg       whole;
    reg [1:0] d2, d1, d0;
    reg [5:0] shortfall_s1;

    always @(posedge clk) begin
        {whole, d2, d1, d0} <= {1'b0, early_fraction} + {1'b0, ZERO, ZERO, ZERO};
        shortfall_s1        <= {1'b0, d2 == MINUS_ONE, 1'b0, d1 == MINUS_ONE, 1'b0, d0 == MINUS_ONE};
    end

    genvar part;
    generate
        for (part = 0; part < 2; part = part + 1) begin : g_part
            wire [BITS:0]   rise = slope[part*(BITS+1) +: BITS+1];
            wire [BITS+1:0] by_d0 = multiple(d0, rise), by_d1 = multiple(d1, rise);
            reg  [BITS-1:0] start_s1;
            reg  [BITS+1:0] by_d2_s1;
            reg  [BITS+4:0] low_s1, low_s2;
            reg  [BITS+5:0] high_s2, value_s3;

            always @(posedge clk) begin
                start_s1 <= entry[part*BITS +: BITS] + (rise[BITS-1:0] & {BITS{whole}});
                by_d2_s1 <= multiple(d2, rise);
                low_s1   <= {{3{by_d0[BITS+1]}}, by_d0} + {by_d1[BITS+1], by_d1, 2'b00};

                high_s2  <= {start_s1, shortfall_s1} + {by_d2_s1, 4'b0000};
                low_s2   <= low_s1;

                value_s3 <= high_s2 + {low_s2[BITS+4], low_s2};
            end

            assign value[part*(BITS+6) +: BITS+6] = value_s3;
        end
    endgenerate

endmodule

`default_nettype wire

