<%- import "macros.v" as m -%>
<%- let plan = core.correction() -%>
<%- let at = core.schedule -%>
// One sample a <( pace.unit() )>:  x + sum over phasors of (phasor * sum over terms of (coefficient * envelope)).
//
// A suffix _sN means N <( pace.unit() )>s after the stage's input. Entry K of a tapped line is K samples old; the current sample
// x(n) is entry <( plan.look_ahead )>. Complex buses are {imaginary, real}.
<% call m::preamble() %>

module <( core.name )>_lane (
    input  wire         clk<% call m::and_step() %>,
<%- call m::ports_for(lane.needs.total()) %>
    input  wire         load_valid,
    input  wire <( core.term_bits|range )> load_term,
    input  wire <( core.bank_address_bits()|range )> load_address,
    input  wire <( (2 * plan.load.to.bits)|range )> load_coefficient,
<%- if let Some(tables) = core.tables() %>
    input  wire <( tables.load_bits|range )> load_table,  // {valid, table, region, bank, index, word}
<%- endif %>
    input  wire <( core.bank_bits|range )> bank_s<( schedule::REGION_STAGE )>,
<%- if lane.power.is_some() %>
    input  wire <( core.edges_bits()|range )> edges_s<( latency::POWER )>,
<%- endif %>
    input  wire         bypass_s<( at.inject )>,
    /* verilator lint_off UNUSEDSIGNAL */
<%- for line in basis.exported() %>
    input  wire <( line.lane_bits()|range )> <( line.window )>,
<%- endfor %>
    /* verilator lint_on UNUSEDSIGNAL */
    output wire <( (2 * plan.exit.to.bits)|range )> sum_s<( at.output )>,
    output wire         saturated_s<( at.output )>
);
<%- call m::own_step() %>

    localparam COEFFICIENT_BITS = <( plan.load.to.bits )>;  // <( plan.load.to )>
    localparam GAIN_BITS        = <( plan.formats.gain.bits )>;  // <( plan.formats.gain.format() )>
    localparam PRODUCT_BITS     = <( plan.product.bits )>;  // <( plan.product )>
    localparam ADDRESS_BITS     = <( core.bank_address_bits() )>;  // {bank, region}
    localparam BRANCHES         = <( lane.branches.len() )>;
<%- call m::block_bits_for(lane.needs.total()) %>

    // ---- Writing the idle bank ----

    reg [ADDRESS_BITS+2*COEFFICIENT_BITS-1:0] load_data;
    always @(posedge clk) load_data <= {load_address, load_coefficient};
    wire [ADDRESS_BITS+2*COEFFICIENT_BITS+<( core.term_bits )>:0] load = {load_valid, load_term, load_data};
<%- if let Some(tables) = core.tables() %>
    wire                                        unused_without_constants = ^load;

    localparam TABLE_BITS = <( tables.plan.value.bits )>;  // <( tables.plan.value )>
    localparam LOAD_BITS  = <( tables.load_bits )>, DATA_BITS = LOAD_BITS - 1 - <( tables.number_bits )>;

    reg [DATA_BITS-1:0] table_data;
    always @(posedge clk) table_data <= load_table[DATA_BITS-1:0];
    wire [LOAD_BITS-1:0] table_load = {load_table[LOAD_BITS-1:DATA_BITS], table_data};
<%- endif %>

    // ---- The region of x(n) picks the coefficients of all terms ----

    wire <( core.region_bits|range )> region_s<( schedule::REGION_STAGE )>;
<%- if let Some(power) = lane.power %>
    <( pace.library )>_region find_region (<% call m::clock() %>, .power(<% call m::tap(power) %>), .edges(edges_s<( latency::POWER )>), .region(region_s<( schedule::REGION_STAGE )>));
<%- else %>
    assign region_s<( schedule::REGION_STAGE )> = 1'b0;
<%- endif %>

    wire [ADDRESS_BITS-1:0] address_s<( schedule::REGION_STAGE )> = {bank_s<( schedule::REGION_STAGE )>, region_s<( schedule::REGION_STAGE )>};
<%- for step in lane.address_delays %>
    wire [ADDRESS_BITS-1:0] address_s<( step.to )>;
    <( pace.library )>_delay #(.BITS(ADDRESS_BITS), .CLOCKS(<( step.clocks() )>)) delay_address_s<( step.to )> (<% call m::clock() %>, .in(address_s<( step.from )>), .out(address_s<( step.to )>));
<%- endfor %>
<%- if pace.is_folded() %>
<%- for group in lane.table_groups() %>
<%- if loop.first %>

    // ---- Tables that share a memory, in the order of their turns ----
<%- endif %>

    wire [2*TABLE_BITS-1:0] <% for (table, _) in group.iter() %>table<( table )>_value<% if !loop.last %>, <% endif %><% endfor %>;
    <( core.name )>_shared_tables #(.NUMBER(<( loop.index0 )>), .FIRST(<( group[0].0 )>), .COUNT(<( group.len() )>)) tables<( loop.index0 )> (
        <% call m::clock() %>, .load(table_load), .address(address_s<( at.weigh )>),
        .magnitudes({<% for (_, magnitude) in group.iter().rev() %><% call m::tap(magnitude) %><% if !loop.last %>, <% endif %><% endfor %>}),
        .values({<% for (table, _) in group.iter().rev() %>table<( table )>_value<% if !loop.last %>, <% endif %><% endfor %>})
    );
<%- endfor %>
<%- endif %>

    wire [BRANCHES-1:0] gain_saturated_s<( at.modulate )>;
<%- for branch in lane.branches %>
<%- let name = branch.name.as_str() %>

    // ---- Phasor <( branch.plan.phasor )> ----
<%- for addend in branch.addends %>

    wire <( (2 * branch.plan.addend.bits)|range )>                  <( addend.name )>_s<( branch.at.add )>;  // <( addend.meaning )>
<%- match addend.source %>
<%- when Share::Constant { term, learned, shift } %>
    wire [2*COEFFICIENT_BITS-1:0] <( addend.name )>_coefficient;
    <( core.name )>_coefficient #(.TERM(<( term )>), .LEARNED(<% call m::literals(learned) %>)) <( addend.name )> (
        <% call m::clock() %>, .load(load), .address(address_s<( addend.address_stage )>), .coefficient(<( addend.name )>_coefficient)
    );
    <( core.name )>_align #(.IN_BITS(COEFFICIENT_BITS)<% call m::shift(shift.clone()) %>, .OUT_BITS(<( branch.plan.addend.bits )>))
        align_<( addend.name )> (.in(<( addend.name )>_coefficient), .out(<( addend.name )>_s<( branch.at.add )>));
<%- when Share::Weighted { term, learned, envelope } %>
    <( core.name )>_term #(<% call m::products(lane.needs.count(addend.name)) %>.TERM(<( term )>), .LEARNED(<% call m::literals(learned) %>)) <( addend.name )> (
        <% call m::clock() %>, .load(load), .address(address_s<( addend.address_stage )>), .envelope(<% call m::tap(envelope) %>), .weighted(<( addend.name )>_s<( branch.at.add )>)<% call m::share(lane.needs.first(addend.name), lane.needs.count(addend.name)) %>
    );
<%- when Share::Table { table, magnitude, shift } %>
<%- if !pace.is_folded() %>
    wire [2*TABLE_BITS-1:0] <( addend.name )>_value;
    <( core.name )>_table #(.NUMBER(<( table )>)) <( addend.name )> (
        <% call m::clock() %>, .load(table_load), .address_s0(address_s<( addend.address_stage )>), .magnitude_s0(<% call m::tap(magnitude) %>), .value(<( addend.name )>_value)
    );
<%- endif %>
    <( core.name )>_align #(.IN_BITS(TABLE_BITS)<% call m::shift(shift.clone()) %>, .OUT_BITS(<( branch.plan.addend.bits )>))
        align_<( addend.name )> (.in(<( addend.name )>_value), .out(<( addend.name )>_s<( branch.at.add )>));
<%- endmatch %>
<%- endfor %>

    wire <( (2 * branch.plan.gain.from.bits)|range )>              <( name )>_exact_gain;
    wire [2*GAIN_BITS-1:0]    <( name )>_gain_s<( branch.at.gain_ready )>;
    wire [2*PRODUCT_BITS-1:0] <( name )>_correction;
    wire                      <( name )>_saturated;
    <( pace.library )>_sum #(.COUNT(<( branch.addends.len() )>), .BITS(<( branch.plan.addend.bits )>), .LEVELS(<( branch.at.levels )>)) add_<( name )> (
        <% call m::clock() %>, .total(<( name )>_exact_gain), .values({
<%- for row in branch.addends.chunks(8) %>
            <% for addend in row %><( addend.name )>_s<( branch.at.add )><% if !loop.last %>, <% endif %><% endfor %><% if !loop.last %>,<% endif %>
<%- endfor %>
        })
    );
    <( pace.library )>_cast #(<% call m::cast(branch.plan.gain, 2) %>) round_<( name )> (
        <% call m::clock() %>, .in(<( name )>_exact_gain), .out(<( name )>_gain_s<( branch.at.gain_ready )>), .saturated(<( name )>_saturated)
    );
<%- if branch.wait > 0 %>
    wire [2*GAIN_BITS-1:0] <( name )>_gain_s<( at.modulate )>;
    <( pace.library )>_delay #(.BITS(2 * GAIN_BITS + 1), .CLOCKS(<( branch.wait )>)) delay_<( name )> (
        <% call m::clock() %>, .in({<( name )>_saturated, <( name )>_gain_s<( branch.at.gain_ready )>}), .out({gain_saturated_s<( at.modulate )>[<( loop.index0 )>], <( name )>_gain_s<( at.modulate )>})
    );
<%- else %>
    assign gain_saturated_s<( at.modulate )>[<( loop.index0 )>] = <( name )>_saturated;
<%- endif %>

    wire <( (2 * branch.plan.product.bits)|range )> <( name )>_product;
<%- if let Some(phasor) = branch.phasor %>
    <( pace.library )>_complex_multiply #(<% call m::products(lane.needs.count(name)) %>.A_BITS(GAIN_BITS), .B_BITS(<( phasor.part_bits )>)<% if branch.conjugate %>, .CONJUGATE_B(1)<% endif %>, .MULTIPLIERS(<( branch.multipliers )>)) modulate_<( name )> (
        <% call m::clock() %>, .a(<( name )>_gain_s<( at.modulate )>), .b(<% call m::tap(phasor) %>), .product(<( name )>_product)<% call m::share(lane.needs.first(name), lane.needs.count(name)) %>
    );
<%- else %>
    <( pace.library )>_delay #(.BITS(2 * GAIN_BITS), .CLOCKS(<( latency::COMPLEX_MULTIPLY )>)) modulate_<( name )> (<% call m::clock() %>, .in(<( name )>_gain_s<( at.modulate )>), .out(<( name )>_product));
<%- endif %>
    <( core.name )>_align #(.IN_BITS(<( branch.plan.product.bits )>)<% call m::shift(branch.shift) %>, .OUT_BITS(PRODUCT_BITS))
        align_<( name )> (.in(<( name )>_product), .out(<( name )>_correction));
<%- endfor %>

    // ---- Add the corrections to x(n) ----

    localparam CORRECTION_BITS = PRODUCT_BITS<% if lane.levels > 0 %> + <( lane.levels )><% endif %>;

    wire [2*CORRECTION_BITS-1:0] correction_s<( at.inject )>, x_s<( at.inject )>;
    wire [2*CORRECTION_BITS+1:0] exact_sum;
    wire                         unused_sum_saturated;

    <( pace.library )>_sum #(.COUNT(BRANCHES), .BITS(PRODUCT_BITS), .LEVELS(<( lane.levels )>)) add_corrections (
        <% call m::clock() %>, .total(correction_s<( at.inject )>), .values({
<%- for row in lane.branches.chunks(5) %>
            <% for branch in row %><( branch.name )>_correction<% if !loop.last %>, <% endif %><% endfor %><% if !loop.last %>,<% endif %>
<%- endfor %>
        })
    );
    <( core.name )>_align #(.IN_BITS(<( lane.centre.part_bits )>)<% call m::shift(lane.centre_shift) %>, .OUT_BITS(CORRECTION_BITS))
        align_centre (.in(<% call m::tap(lane.centre) %>), .out(x_s<( at.inject )>));

    genvar part;
    generate
        for (part = 0; part < 2; part = part + 1) begin : g_inject
            localparam LOW = part * CORRECTION_BITS, SIGN = LOW + CORRECTION_BITS - 1;

            wire [CORRECTION_BITS:0] plain = {x_s<( at.inject )>[SIGN], x_s<( at.inject )>[SIGN:LOW]};
            wire [CORRECTION_BITS:0] added = {correction_s<( at.inject )>[SIGN], correction_s<( at.inject )>[SIGN:LOW]};
            reg  [CORRECTION_BITS:0] sum;

            // All lanes share the bypass, so it arrives late, and chooses after the adder.
            <% call m::always() %> sum <= bypass_s<( at.inject )> ? plain : plain + added;

            assign exact_sum[part*(CORRECTION_BITS+1) +: CORRECTION_BITS+1] = sum;
        end
    endgenerate

    <( pace.library )>_cast #(<% call m::cast(plan.exit, 2) %>)
        round_sum (<% call m::clock() %>, .in(exact_sum), .out(sum_s<( at.output )>), .saturated(unused_sum_saturated));

    // ---- A saturated gain counts unless the correction is bypassed ----

    wire gain_saturated_s<( at.inject )>;

    <( pace.library )>_delay #(.BITS(1), .CLOCKS(<( at.inject - at.modulate )>))
        delay_saturated (<% call m::clock() %>, .in(|gain_saturated_s<( at.modulate )>), .out(gain_saturated_s<( at.inject )>));
    <( pace.library )>_delay #(.BITS(1), .CLOCKS(<( at.output - at.inject )>))
        delay_counted (<% call m::clock() %>, .in(gain_saturated_s<( at.inject )> && !bypass_s<( at.inject )>), .out(saturated_s<( at.output )>));

endmodule

`default_nettype wire

