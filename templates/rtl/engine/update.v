<%- import "macros.v" as m -%>
<%- let at = engine.schedule.update -%>
<%- let read = 1 + schedule::MEMORY -%>
// An update, in three tasks: correlations become gradients g; zeta = W g by rows; and coefficients -= step * W^H zeta by columns.
//
// Real and imaginary parts follow each other through one set of logic. A suffix _sN means N clocks after the sweep.
<% call m::preamble() %>

module <( core.name )>_update #(
    parameter REGIONS       = <( core.correction().regions() )>,
    parameter REGION_BITS   = <( core.region_bits )>,
    parameter TERM_BITS     = <( core.term_bits )>,
    parameter ROW_BITS      = <( engine.plan.row_bits() )>,
    parameter ADDRESS_BITS  = <( engine.whitening_bits )>,
    parameter BITS          = <( formats::GRADIENT.bits )>,  // of each part of g, and of zeta as it is kept
    parameter MANTISSA_BITS = <( formats::MANTISSA.bits )>,
    parameter EXPONENT_BITS = <( formats::EXPONENT_BITS )>,
    parameter WORD_BITS     = <( engine.plan.word.to.bits )>
) (
    input  wire clk,
    input  wire resetn,
    input  wire start_unloading,
    input  wire start_rows,
    input  wire start_columns,
    output wire busy,
<% for port in engine.update_inputs() %>
    input  wire <( port.declared() )>,
<%- endfor %>
    input  wire <( core.correction().regions()|range )> enough_samples,  // by region
<% for port in engine.update_results() %>
    output wire <( port.declared() )>,
<%- endfor %>

    output wire <( engine.correlator_bits()|range )> read_correlator,
    output wire <( engine.slot_bits|range )> read_slot,
    output wire         read_imaginary,
    input  wire <( engine.plan.widths.sum|range )> correlation,

    input  wire                                     whitening_write,
    input  wire [ADDRESS_BITS-1:0]                  whitening_index,
    input  wire [EXPONENT_BITS+2*MANTISSA_BITS-1:0] whitening_entry,

    output wire [REGION_BITS+TERM_BITS-1:0] read_index,
    output wire                             keep,
    input  wire [2*WORD_BITS-1:0]           word,  // <( schedule::STORE )> clocks after `read_index`
    input  wire [2*WORD_BITS-1:0]           committed_word,
    output wire [REGION_BITS+TERM_BITS-1:0] write_index,
    output wire                             word_write,
    output wire [2*WORD_BITS-1:0]           new_word
);

    localparam SUM_BITS   = <( engine.plan.direction.from.bits )>;
    localparam INDEX_BITS = REGION_BITS + TERM_BITS;
    localparam READ_STAGE = <( read )>, SUM_STAGE = <( at.sum )>;

    // ---- Gradients ----

    wire                  unloading, unloaded, storing, gradient_write, stepping, steps_imaginary, pulled;
    wire [ROW_BITS-1:0]   unloaded_row;
    wire [INDEX_BITS-1:0] unloaded_index, stepped_index;
    wire [ROW_BITS:0]     gradient_place;
    wire [BITS-1:0]       gradient;
    wire [WORD_BITS-1:0]  word_part;
    wire [WORD_BITS:0]    distance;

    assign read_index = stepping ? stepped_index : unloaded_index;
    assign keep       = stepping && keeping;

    <( core.name )>_unload unload (
        .clk(clk), .resetn(resetn), .start(start_unloading), .is_first_pass(pass == 0), .busy(unloading), .valid(unloaded),
        .imaginary(read_imaginary), .row(unloaded_row), .index(unloaded_index), .correlator(read_correlator), .slot(read_slot)
    );
    <( core.name )>_distance measure (
        .clk(clk), .imaginary(stepping ? steps_imaginary : read_imaginary), .enable(stepping ? pulled : leaking),
        .word(word), .committed(committed_word), .part(word_part), .distance(distance)
    );
    <( core.name )>_gradient gradients (
        .clk(clk), .resetn(resetn), .block_length(block_length), .block_span(block_span), .busy(storing),
        .valid_s0(unloaded), .place_s0({unloaded_row, read_imaginary}), .distance_s<( schedule::STORE + 1 )>(distance), .sum_s<( schedule::CORRELATION )>(correlation),
        .valid_s<( schedule::GRADIENT )>(gradient_write), .place_s<( schedule::GRADIENT )>(gradient_place), .gradient_s<( schedule::GRADIENT )>(gradient)
    );

    // ---- The sum of a row or a column ----

    wire                       sweeping, by_columns, first_s0, first_s<( read )>, finishing_s0, is_shared_s0, zeta_write;
<%- if engine.plan.is_folded() %>
    wire [1:0]                 turn_s0, turn_s<( read )>;
<%- endif %>
    wire [ROW_BITS-1:0]        outer_s0, inner_s1;
    wire [REGION_BITS-1:0]     region_s0;
    wire [TERM_BITS-1:0]       term_s0;
    wire [ADDRESS_BITS-1:0]    address_s1;
    wire [2*BITS-1:0]          entry_s<( read )>;
    wire [2*MANTISSA_BITS-1:0] mantissa_s<( read )>;
    wire [EXPONENT_BITS-1:0]   exponent_s<( read )>;
    wire [SUM_BITS-1:0]        sum;
    wire [ROW_BITS:0]          zeta_place;
    wire [BITS-1:0]            zeta;
    reg  [SUM_STAGE+1:1]       finished = 0;  // bit N: the last clock of a row or column is at stage N

    assign busy = unloading || storing || sweeping;

    <( core.name )>_sweep sweep (
        .clk(clk), .resetn(resetn), .start_rows(start_rows), .start_columns(start_columns), .busy(sweeping), .by_columns(by_columns),
        .first(first_s0),<% if engine.plan.is_folded() %> .turn(turn_s0),<% endif %> .finishing(finishing_s0), .outer(outer_s0), .is_shared(is_shared_s0), .region(region_s0), .term(term_s0),
        .inner_s1(inner_s1), .address_s1(address_s1)
    );
    <( core.name )>_vectors vectors (
        .clk(clk), .write(gradient_write || zeta_write), .write_address(zeta_write ? {1'b1, zeta_place} : {1'b0, gradient_place}),
        .write_part(zeta_write ? zeta : gradient), .address({by_columns, inner_s1}), .entry(entry_s<( read )>)
    );
    <( core.name )>_whitening whitening (
        .clk(clk), .write(whitening_write), .write_address(whitening_index), .write_entry(whitening_entry),
        .address(address_s1), .entry({exponent_s<( read )>, mantissa_s<( read )>})
    );
<%- if engine.plan.is_folded() %>
    <( core.name )>_delay #(.BITS(3), .CLOCKS(READ_STAGE)) delay_first (.clk(clk), .in({first_s0, turn_s0}), .out({first_s<( read )>, turn_s<( read )>}));
<%- else %>
    <( core.name )>_delay #(.BITS(1), .CLOCKS(READ_STAGE)) delay_first (.clk(clk), .in(first_s0), .out(first_s<( read )>));
<%- endif %>
    <( core.name )>_dot dot (
        .clk(clk), .conjugate(by_columns), .first(first_s<( read )>), <% if engine.plan.is_folded() %>.turn(turn_s<( read )>)<% else %>.last(finished[READ_STAGE])<% endif %>, .entry(entry_s<( read )>), .mantissa(mantissa_s<( read )>), .sum(sum)
    );

    // ---- What becomes of it. Its coefficient is named for the clocks of both parts ----

    wire [ROW_BITS-1:0]      late_outer;
    wire [REGION_BITS-1:0]   late_region;
    wire [TERM_BITS-1:0]     late_term;
    wire [EXPONENT_BITS-1:0] late_exponent;
    wire                     late_is_shared;
    reg  [ROW_BITS-1:0]      outer;
    reg  [INDEX_BITS-1:0]    index;
    reg  [EXPONENT_BITS-1:0] exponent;
    reg                      has_samples;
    integer                  region;

    wire is_imaginary = finished[SUM_STAGE+1];
    wire has_sum      = finished[SUM_STAGE] || is_imaginary;

    <( core.name )>_delay #(.BITS(1 + ROW_BITS + INDEX_BITS), .CLOCKS(SUM_STAGE - 1))
        delay_outer (.clk(clk), .in({is_shared_s0, outer_s0, region_s0, term_s0}), .out({late_is_shared, late_outer, late_region, late_term}));
    <( core.name )>_delay #(.BITS(EXPONENT_BITS), .CLOCKS(SUM_STAGE - 1 - READ_STAGE)) delay_exponent (.clk(clk), .in(exponent_s<( read )>), .out(late_exponent));

    always @(posedge clk) begin
        finished <= resetn ? {finished[SUM_STAGE:1], finishing_s0} : {(SUM_STAGE+1){1'b0}};
        if (finished[SUM_STAGE-1]) begin
            outer    <= late_outer;
            index    <= {late_region, late_term};
            exponent <= late_exponent;
            for (region = 0; region < REGIONS; region = region + 1)
                if (late_region == region[REGION_BITS-1:0]) has_samples <= late_is_shared || enough_samples<% if core.correction().regions() > 1 %>[region]<% endif %>;
        end
    end

    <( core.name )>_zeta rows (
        .clk(clk), .resetn(resetn), .clear(start_rows), .set(block_set), .side(side), .afresh(afresh), .threshold(zeta_threshold),
        .valid_s0(has_sum && !by_columns), .place_s0({outer, is_imaginary}), .has_samples_s0(has_samples), .sum_s0(sum), .exponent_s0(exponent),
        .explained(explained), .agreement(agreement), .active_terms(active_terms), .write(zeta_write), .place(zeta_place), .zeta(zeta)
    );
    <( core.name )>_step columns (
        .clk(clk), .resetn(resetn), .step(block_step),
        .valid_s0(has_sum && by_columns), .imaginary_s0(is_imaginary), .pulled_s0(pulling && has_samples), .index_s0(index), .sum_s0(sum),
        .reading(stepping), .read_imaginary(steps_imaginary), .pulled(pulled), .read_index(stepped_index), .part_s<( at.change - 1 )>(word_part), .distance_s<( at.change - 1 )>(distance),
        .write(word_write), .write_index(write_index), .new_word(new_word)
    );

endmodule

`default_nettype wire

