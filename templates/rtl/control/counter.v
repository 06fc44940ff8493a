<%- import "macros.v" as m -%>
// Counts events, several a clock. The count sticks once its top bit is set. Latency: 2.
<% call m::preamble() %>

module <( core.name )>_counter #(
    parameter EVENTS = 1
) (
    input  wire              clk,
    input  wire              resetn,
    input  wire              clear,
    input  wire [EVENTS-1:0] events,
    output wire              counting,  // some are about to be added
    output reg  [31:0]       count
);

    localparam SUM_BITS = $clog2(EVENTS + 1);

    reg [SUM_BITS-1:0] sum, sum_s1;
    integer index;

    assign counting = sum_s1 != 0;

    always @(*) begin
        sum = 0;
        for (index = 0; index < EVENTS; index = index + 1)
            if (events[index]) sum = sum + 1'b1;
    end

    always @(posedge clk) begin
        sum_s1 <= resetn ? sum : {SUM_BITS{1'b0}};
        if (!count[31]) count <= count + {{(32-SUM_BITS){1'b0}}, sum_s1};
        if (clear || !resetn) count <= 0;
    end

endmodule

`default_nettype wire

