<%- import "macros.v" as m -%>
// Counts events, several a clock. The count sticks once its top bit is set. Latency: 3.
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

    // The events come from lanes all over the chip, so they are registered before they are added.
    reg [EVENTS-1:0]   events_s1;
    reg [SUM_BITS-1:0] sum_s1, sum_s2;
    integer            index;

    assign counting = sum_s2 != 0;

    always @(*) begin
        sum_s1 = 0;
        for (index = 0; index < EVENTS; index = index + 1)
            if (events_s1[index]) sum_s1 = sum_s1 + 1'b1;
    end

    always @(posedge clk) begin
        events_s1 <= resetn ? events : {EVENTS{1'b0}};
        sum_s2    <= resetn ? sum_s1 : {SUM_BITS{1'b0}};
        if (!count[31]) count <= count + {{(32-SUM_BITS){1'b0}}, sum_s2};
        if (clear || !resetn) count <= 0;
    end

endmodule

`default_nettype wire

