<%- import "macros.v" as m -%>
<%- let at = engine.schedule.replay -%>
// Makes the basis functions of the replayed block and correlates <( engine.plan.correlators )> of them with the error in each pass.
//
// A suffix _sN means N clocks after the recorders.
<% call m::preamble() %>

module <( core.name )>_correlators #(
    parameter BITS        = <( engine.plan.widths.sum )>,
    parameter ERROR_BITS  = <( formats::ERROR.bits )>,
    parameter REGIONS     = <( core.correction().regions() )>,
    parameter REGION_BITS = <( core.region_bits )>,
    parameter TERM_BITS   = <( core.term_bits )>,
    parameter INDEX_BITS  = <( engine.plan.widths.index )>
) (
    input  wire                  clk,
    input  wire                  resetn,
    input  wire                  clear,
    input  wire <( engine.plan.widths.pass|range )>          pass,
<%- if !core.edges.is_empty() %>
    input  wire <( core.edges_bits()|range )>          edges,
<%- endif %>
    input  wire [INDEX_BITS-1:0] min_samples,

    input  wire                    advance_s0,
    input  wire                    counted_s0,
    input  wire <( basis.input_bits|range )>            x_s0,
<%- if core.records_slow() %>
    input  wire <( core.slow_bits()|range )>            slow_s0,
<%- endif %>
    output wire [2*ERROR_BITS-1:0] centre_s0,  // x(n), in the format of the error
    input  wire [2*ERROR_BITS-1:0] error_s<( at.error )>,

    output reg  [REGIONS-1:0]     enough_samples,
    input  wire                   unload,     // starts handing out this pass's sums, one a clock
    output reg                    unloading,
    output wire                   sum_valid,
    output reg  [REGION_BITS-1:0] sum_region,
    output wire [TERM_BITS-1:0]   sum_term,
    output wire [2*BITS-1:0]      sum
);

    localparam CORRELATORS   = <( engine.plan.correlators )>;
    localparam PHASOR_BITS  = <( engine.plan.operand.bits )>;  // <( engine.plan.operand )>
    localparam ENVELOPE_BITS = <( core.correction().formats.envelope.bits )>;
    // The envelope of a term that has none: the code nearest to 1.
    /* verilator lint_off UNUSEDSIGNAL */
    wire [ENVELOPE_BITS-1:0] flat = {1'b0, {(ENVELOPE_BITS-1){1'b1}}};
<%- for line in basis.exported() %>
    wire <( line.lane_bits()|range )>             <( line.window )>;
<%- endfor %>
    /* verilator lint_on UNUSEDSIGNAL */

    <( core.name )>_engine_basis basis (
        .clk(clk), .advance_s0(advance_s0), .x_s0(x_s0)<% if core.records_slow() %>, .slow_s0(slow_s0)<% endif %>
<%- for line in basis.exported() %>,
        .<( line.window )>(<( line.window )>)
<%- endfor %>
    );

    <( core.name )>_align #(.IN_BITS(<( correlators.centre.part_bits )>)<% call m::shift(correlators.centre_shift) %>, .OUT_BITS(ERROR_BITS))
        align_centre (.in(<% call m::tap(correlators.centre) %>), .out(centre_s0));

    // ---- Regions, and how many samples each has ----

    wire [REGION_BITS-1:0]  region_s<( REGION_STAGE )>, region_late;
    wire                    counted_late;
    reg  [REGIONS-1:0]      in_region_s<( at.accumulate )>;
    wire [2*ERROR_BITS-1:0] error_s<( at.correlate )>_aligned;
<% if let Some(power) = correlators.power %>
    <( core.name )>_region find_region (.clk(clk), .power(<% call m::tap(power) %>), .edges(edges), .region(region_s<( REGION_STAGE )>));
<%- else %>
    assign region_s<( REGION_STAGE )> = 1'b0;
<%- endif %>
    <( core.name )>_delay #(.BITS(REGION_BITS), .CLOCKS(<( at.accumulate - 1 - REGION_STAGE )>))
        delay_region (.clk(clk), .in(region_s<( REGION_STAGE )>), .out(region_late));
    <( core.name )>_delay #(.BITS(1), .CLOCKS(<( at.accumulate - 1 )>)) delay_counted (.clk(clk), .in(counted_s0), .out(counted_late));
    <( core.name )>_delay #(.BITS(2 * ERROR_BITS), .CLOCKS(<( at.correlate - at.error )>))
        delay_error (.clk(clk), .in(error_s<( at.error )>), .out(error_s<( at.correlate )>_aligned));

    genvar region;
    generate
        for (region = 0; region < REGIONS; region = region + 1) begin : g_region
            reg [INDEX_BITS-1:0] samples;

            always @(posedge clk) begin
                in_region_s<( at.accumulate )>[region] <= counted_late && region_late == region;
                if (clear) samples <= 0;
                else if (in_region_s<( at.accumulate )>[region]) samples <= samples + 1'b1;
                enough_samples[region] <= samples >= min_samples;
            end
        end
    endgenerate

    // ---- The phasors, in one format ----
<% for phasor in correlators.phasors %>
<%- if let Some(tap) = phasor.tap %>
    wire [2*PHASOR_BITS-1:0] <( phasor.name )><% if phasor.conjugate %>_mirrored<% endif %>;
    <( core.name )>_align #(.IN_BITS(<( tap.part_bits )>)<% call m::shift(phasor.shift) %>, .OUT_BITS(PHASOR_BITS))
        align_<( phasor.name )> (.in(<% call m::tap(tap) %>), .out(<( phasor.name )><% if phasor.conjugate %>_mirrored<% endif %>));
<%- if phasor.conjugate %>
    wire [2*PHASOR_BITS-1:0] <( phasor.name )> = {-<( phasor.name )>_mirrored[PHASOR_BITS +: PHASOR_BITS], <( phasor.name )>_mirrored[0 +: PHASOR_BITS]};
<%- endif %>
<%- else %>
    wire [2*PHASOR_BITS-1:0] <( phasor.name )> = 1 << <( phasor.shift )>;
<%- endif %>
<%- endfor %>

    // ---- Each correlator takes one term in each pass ----

    (* mem2reg *)
    reg [2*PHASOR_BITS+ENVELOPE_BITS-1:0] factors [0:CORRELATORS-1];

    always @(posedge clk)
        case (pass)
<%- for terms in correlators.passes %>
            <% if loop.last %>default<% else %><( loop.index0 )><% endif %>: begin
<%- for term in terms %>
                factors[<( loop.index0 )>] <= {<( term.phasor )>, <% if let Some(tap) = term.envelope %><% call m::tap(tap) %><% else %>flat<% endif %>};  // <( term.meaning )>
<%- endfor %>
            end
<%- endfor %>
        endcase

    wire [2*BITS-1:0] chain [0:CORRELATORS];

    assign chain[CORRELATORS] = 0;
    assign sum = chain[0];

    genvar index;
    generate
        for (index = 0; index < CORRELATORS; index = index + 1) begin : g_correlator
            <( core.name )>_correlator correlator (
                .clk(clk), .phasor(factors[index][ENVELOPE_BITS +: 2*PHASOR_BITS]), .envelope(factors[index][0 +: ENVELOPE_BITS]),
                .error(error_s<( at.correlate )>_aligned), .in_region(in_region_s<( at.accumulate )>), .clear(clear), .shift(unloading),
                .chain_in(chain[index+1]), .chain_out(chain[index])
            );
        end
    endgenerate

    // ---- Handing out the sums. The last pass may have more correlators than terms ----

    reg [TERM_BITS:0] term, terms_left;

    assign sum_valid = unloading && term <= <( core.last_term() )>;
    assign sum_term  = term[TERM_BITS-1:0];

    always @(posedge clk) begin
        if (unload) begin
            unloading  <= 1'b1;
            terms_left <= CORRELATORS[TERM_BITS:0];
            sum_region <= 0;
            if (pass == 0) term <= 0;
        end else if (unloading) begin
            sum_region <= sum_region + 1'b1;
            if (sum_region == <( core.last_region() )>) begin
                sum_region <= 0;
                term       <= term + 1'b1;
                terms_left <= terms_left - 1'b1;
                unloading  <= terms_left != 1;
            end
        end
        if (!resetn) unloading <= 1'b0;
    end

endmodule

`default_nettype wire

