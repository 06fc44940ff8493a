<%- import "macros.v" as m -%>
// One module's own copy of `step`. A single one would have to reach every register of the core within a clock.
<% call m::preamble() %>

module <( pace.library )>_step (
    input  wire clk,
    input  wire step_next,
    (* keep = "true", preserve *)
    output reg  step
);

    // Synthesis must not merge the copies.
    (* keep *) always @(posedge clk) step <= step_next;

endmodule

`default_nettype wire

