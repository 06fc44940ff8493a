<%- import "macros.v" as m -%>
// A tapped delay line, counted in samples: it moves only when a beat does.
//
// `window` holds the beat and the DEPTH samples before it, newest lowest. Latency: 0.
<% call m::preamble() %>

module <( pace.library )>_taps #(
    parameter BITS  = 1,  // of one sample
    parameter LANES = 1,  // samples in a beat, oldest lowest
    parameter DEPTH = 1   // may be 0
) (
    input  wire                          clk<% call m::and_step() %>,
    input  wire                          advance,
    input  wire [LANES*BITS-1:0]         beat,
    output wire [(LANES+DEPTH)*BITS-1:0] window
);
<%- call m::own_step() %>

    wire [LANES*BITS-1:0] newest_first;

    genvar lane;
    generate
        for (lane = 0; lane < LANES; lane = lane + 1) begin : g_lane
            assign newest_first[lane*BITS +: BITS] = beat[(LANES-1-lane)*BITS +: BITS];
        end

        if (DEPTH == 0) begin : g_no_history
            wire unused_ports = clk ^ <% if pace.is_folded() %>step ^ <% endif %>advance;
            assign window = newest_first;
        end else begin : g_history
            reg [DEPTH*BITS-1:0] history;

            <% call m::always() %> if (advance) history <= window[DEPTH*BITS-1:0];

            assign window = {history, newest_first};
        end
    endgenerate

endmodule

`default_nettype wire

