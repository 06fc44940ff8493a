<%- import "macros.v" as m -%>
// The state of the current block, which the supervisor's tasks advance, and whether a task is still running.
<% call m::preamble() %>

module <( core.name )>_tasks #(
    parameter TASKS    = <( Task::ALL.len() )>,
    parameter SETS     = <( core.stored_sets )>,
    parameter SET_BITS = <( engine.plan.widths.set )>
) (
    input  wire             clk,
    input  wire             resetn,
    input  wire [TASKS-1:0] started,  // one pulse for each task
    input  wire             datapath_busy,
    input  wire             store_busy,
    output reg              working,
<% if core.antennas > 1 %>
    input  wire <( core.antenna_bits()|range )> host_antenna,
    input  wire <( core.antenna_bits()|range )> antenna,
    input  wire         has_settled,
<% endif %>
    input  wire wanted,     // by the host
    input  wire listening,  // the marked beat has left
    input  wire starving,
    input  wire complete,
    output reg  active,     // the engine has the store, and the host may change nothing
    output reg  recording,
    output wire unfinished,
    output reg  interrupted,
    output reg  starved,

    // What the host has done since the supervisor last looked.
    input  wire                feedback_written,
    input  wire                threshold_written,
    input  wire                host_commit,
    input  wire [SET_BITS-1:0] host_set,
    input  wire [SET_BITS-1:0] block_set,
    output reg                 host_wrote_feedback,
    output reg                 set_unused,
    output reg                 set_committed
);
<% for task in [Task::Await, Task::Record, Task::Finish, Task::Discard] %>
    localparam <( "{:<8}"|format(self::upper_snake_case(task)) )> = <( task.number() )>;
<%- endfor %>

    reg awaiting, marking;

    wire may_begin = wanted && !store_busy<% if core.antennas > 1 %> && has_settled<% endif %>;
    wire is_over   = started[FINISH] || started[DISCARD];

    assign unfinished = recording && !complete && !interrupted;

    always @(posedge clk) begin
        awaiting    <= started[AWAIT] || (awaiting && !may_begin);
        marking     <= started[RECORD] || (marking && !listening && !interrupted);
        working     <= started != 0 || awaiting || marking || datapath_busy || store_busy;

        active      <= (awaiting && may_begin) || (active && !is_over);
        recording   <= started[RECORD] || (recording && !is_over);
        interrupted <= recording && (interrupted || (unfinished && (starving || !wanted)));
        starved     <= recording && (starved || (unfinished && starving));

        if (!resetn) begin
            awaiting   <= 1'b0;
            marking    <= 1'b0;
            active     <= 1'b0;
            recording  <= 1'b0;
        end
    end

    reg [SETS-1:0] unused, committed;
    integer        set;
<%- if core.antennas > 1 %>
    reg <( core.antennas|range )>    wrote_feedback;  // by antenna
<%- endif %>

    always @(posedge clk) begin
<%- if core.antennas > 1 %>
        host_wrote_feedback <= wrote_feedback[antenna];
        if (started[RECORD]) wrote_feedback[antenna] <= 1'b0;
        if (feedback_written) wrote_feedback[host_antenna] <= 1'b1;
        if (!resetn) wrote_feedback <= {<( core.antennas )>{1'b1}};
<%- else %>
        host_wrote_feedback <= !resetn || feedback_written || (host_wrote_feedback && !started[RECORD]);
<%- endif %>
        for (set = 0; set < SETS; set = set + 1) begin
            if (block_set == set[SET_BITS-1:0]) begin
                set_unused    <= unused[set];
                set_committed <= committed[set];
                if (started[FINISH]) unused[set] <= 1'b0;
                if (started[FINISH]) committed[set] <= 1'b0;
            end
            if (threshold_written || (host_commit && host_set == set[SET_BITS-1:0])) committed[set] <= 1'b1;
        end
        if (!resetn) begin
            unused    <= {SETS{1'b1}};
            committed <= {SETS{1'b0}};
        end
    end

endmodule

`default_nettype wire

