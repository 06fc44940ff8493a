<%- import "macros.v" as m -%>
// Lets several users share one pipelined unit. User K has its turn in clock K of each step.
//
// A request must hold still for a whole step. Its result is there as the step ends that comes STEPS later.
<% call m::preamble() %>

module <( core.name )>_turns #(
    parameter CLOCKS       = 4,  // of a step
    parameter USERS        = 4,  // at most as many
    parameter REQUEST_BITS = 36,
    parameter RESULT_BITS  = 36,
    parameter UNIT_CLOCKS  = 2,  // the unit's latency
    parameter STEPS        = 2
) (
    input  wire                          clk, step_next,
    input  wire [USERS*REQUEST_BITS-1:0] requests,
    output wire [USERS*RESULT_BITS-1:0]  results,

    output reg  [REQUEST_BITS-1:0] to_unit,
    input  wire [RESULT_BITS-1:0]  from_unit
);
<%- call m::own_step() %>

    localparam PHASE_BITS = $clog2(CLOCKS), USER_BITS = USERS > 1 ? $clog2(USERS) : 1;

    // The clock of the step, as a number and with a bit for each.
    reg  [PHASE_BITS-1:0]   phase;
    /* verilator lint_off UNUSEDSIGNAL */
    reg  [CLOCKS-1:0]       is_clock;
    /* verilator lint_on UNUSEDSIGNAL */
    wire [REQUEST_BITS-1:0] by_turn [0:(1<<USER_BITS)-1];

    always @(posedge clk) begin
        phase    <= step ? {PHASE_BITS{1'b0}} : phase + 1'b1;
        is_clock <= {is_clock[CLOCKS-2:0], step};
        to_unit  <= by_turn[phase[USER_BITS-1:0]];
    end

    genvar user;
    generate
        // A turn that is nobody's repeats another, which takes no logic.
        for (user = 0; user < 1 << USER_BITS; user = user + 1) begin : g_turn
            localparam SERVED = user < USERS ? user : user - (1 << USER_BITS) / 2;

            assign by_turn[user] = requests[SERVED*REQUEST_BITS +: REQUEST_BITS];
        end

        for (user = 0; user < USERS; user = user + 1) begin : g_user
            // Clocks from the start of the request's step until the unit gives the result.
            localparam ARRIVAL = user + 1 + UNIT_CLOCKS;

            reg [RESULT_BITS-1:0] result;

            always @(posedge clk) if (is_clock[ARRIVAL%CLOCKS]) result <= from_unit;

            <( pace.library )>_delay #(.BITS(RESULT_BITS), .CLOCKS(STEPS - (ARRIVAL + 1) / CLOCKS))
                line_up (.clk(clk), .step_next(step_next), .in(result), .out(results[user*RESULT_BITS +: RESULT_BITS]));
        end
    endgenerate

endmodule

`default_nettype wire

