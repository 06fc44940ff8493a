<%- import "macros.v" as m -%>
// Runs the supervisor's program, one instruction at a time. <( core.name )>_program.v lists it.
//
// Every value is <( REAL )>. An instruction takes 7 clocks, or 4 if it has no operands; a product takes <% if engine.plan.is_folded() %>38<% else %>16<% endif %>, and a
// quotient about 120.
<% call m::preamble() %>

module <( core.name )>_supervisor #(
    parameter BITS         = <( REAL.bits )>,
    parameter SET_BITS     = <( engine.plan.widths.set )>,
    parameter ADDRESS_BITS = <( code.sizes.address_bits )>,
    parameter READ_BITS    = <( engine.read_bits() )>,
    parameter WRITTEN      = <( code.written_ports.len() )>,  // ports
    parameter TASKS        = <( Task::ALL.len() )>,
    parameter EVENTS       = <( Event::ALL.len() )>
) (
    input  wire                clk,
    input  wire                resetn,
    input  wire [SET_BITS-1:0] set,  // whose variables are used
<%- if core.antennas > 1 %>
    input  wire <( core.antenna_bits()|range )>        antenna,
<%- endif %>

    output reg  [READ_BITS-1:0] read_port,
    input  wire [BITS-1:0]      port_value,  // 2 clocks later
    output reg  [WRITTEN-1:0]   write_port,  // one pulse for each
    output reg  [BITS-1:0]      result,

    output reg  [TASKS-1:0]  started = 0,
    input  wire              working,
    output reg  [EVENTS-1:0] events
);

    localparam FRACTION       = <( REAL.fraction )>;
    localparam COUNTER_BITS   = <( MemorySizes::COUNTER_BITS )>;
    localparam PAGE_BITS      = <( MemorySizes::PAGE_BITS )>;  // of the address of one of a set's variables
    localparam DEPTH          = <( code.depth )>;  // of nested calls
    localparam OPERATION_BITS = <( MemorySizes::OPERATION_BITS )>, OPERATIONS = <( Opcode::ALL.len() )>;

    /* verilator lint_off UNUSEDPARAM */
<%- for operation in Opcode::ALL %>
    localparam <( "{:<16}"|format(self::upper_snake_case(operation)) )> = <( loop.index0 )>;
<%- endfor %>
    /* verilator lint_on UNUSEDPARAM */

    // An instruction is {operation, target, a, b}. Each field is {kind, address}, except that the target may also be
    // the number of an instruction, a task or an event.
    localparam FIELD_BITS = ADDRESS_BITS + 2;
    /* verilator lint_off UNUSEDPARAM */
    localparam [1:0] <% for kind in FieldKind::ALL %><( self::upper_snake_case(kind) )> = <( loop.index0 )><% if loop.last %>;<% else %>, <% endif %><% endfor %>
    /* verilator lint_on UNUSEDPARAM */

    // ---- The phases of an instruction, one-hot. A jump waits two clocks for the program memory ----

    localparam DECODE = 0, READ_B = 1, READING = 2, READ = 3, HAVE_A = 4, HAVE_B = 5, CONCLUDE = 6, FETCHING = 7, FETCHED = 8;

    reg  [FETCHED:DECODE]         phase;
    reg  [COUNTER_BITS-1:0]       counter;
    reg  [DEPTH*COUNTER_BITS-1:0] returns;
    wire [OPERATION_BITS-1:0]     next_operation;
    wire [FIELD_BITS-1:0]         next_target, next_a, next_b;
    reg  [OPERATIONS-1:0]         operation;  // one-hot
    reg  [FIELD_BITS-1:0]         target, b;
    reg                           has_operands, has_result, must_wait, is_slow;
    reg  [BITS-1:0]               sum;
    reg  [BITS:0]                 difference;
    wire                          product_ready, quotient_ready;

    <( core.name )>_program instructions (.clk(clk), .address(counter), .instruction({next_operation, next_target, next_a, next_b}));

    wire is_held   = phase[READ_B] && must_wait && working;
    wire commands  = phase[READ_B] && !has_operands && !is_held;
    wire concludes = phase[CONCLUDE] && (!is_slow || product_ready || quotient_ready);
    wire branches  = phase[CONCLUDE] && (difference[BITS] ? operation[JUMP_IF_LESS] : operation[JUMP_UNLESS_LESS]);

    always @(posedge clk) begin
        phase[DECODE]   <= phase[FETCHED] || (concludes && !branches);
        phase[READ_B]   <= phase[DECODE] || is_held;
        phase[READING]  <= phase[READ_B] && has_operands;
        phase[READ]     <= phase[READING];
        phase[HAVE_A]   <= phase[READ];
        phase[HAVE_B]   <= phase[HAVE_A];
        phase[CONCLUDE] <= phase[HAVE_B] || (phase[CONCLUDE] && !concludes);
        phase[FETCHING] <= commands || branches;
        phase[FETCHED]  <= phase[FETCHING];

        if (phase[DECODE]) begin
            counter      <= counter + 1'b1;
            operation    <= {{(OPERATIONS-1){1'b0}}, 1'b1} << next_operation;
            target       <= next_target;
            b            <= next_b;
            has_result   <= next_operation <= FLOOR;
            has_operands <= next_operation <= JUMP_UNLESS_LESS;
            is_slow      <= next_operation == MULTIPLY || next_operation == DIVIDE;
            must_wait    <= next_operation == WAIT || next_operation == START;
        end
        if (branches || (phase[READ_B] && (operation[JUMP] || operation[CALL]))) counter <= target[COUNTER_BITS-1:0];
        if (phase[READ_B] && operation[CALL]) returns <= {returns[0 +: (DEPTH-1)*COUNTER_BITS], counter};
        if (phase[READ_B] && operation[RETURN]) begin
            counter <= returns[0 +: COUNTER_BITS];
            returns <= returns >> COUNTER_BITS;
        end

        started <= commands && operation[START] ? 1 << target[$clog2(TASKS)-1:0] : 0;
        events  <= commands && operation[FLAG] ? 1 << target[$clog2(EVENTS)-1:0] : 0;

        if (!resetn) begin
            phase   <= 1 << FETCHING;
            counter <= 0;
            started <= 0;
            events  <= 0;
        end
    end

    // ---- Operands ----

    reg  [ADDRESS_BITS-1:0] read_address, write_address;
    reg  [3:1]              from_port;
    reg                     write_variable = 1'b0;
    wire [BITS-1:0]         variable;
    reg  [BITS-1:0]         operand, left;

    wire [FIELD_BITS-1:0] field = phase[DECODE] ? next_a : b;

    wire [ADDRESS_BITS-1:0] set_page     = {{(ADDRESS_BITS-SET_BITS-PAGE_BITS){1'b0}}, set, {PAGE_BITS{1'b0}}};
    wire [ADDRESS_BITS-1:0] antenna_page = <% if core.antennas > 1 %>{<( code.sizes.address_bits - core.antenna_bits() - MemorySizes::ANTENNA_PAGE_BITS )>'d0, antenna, <( MemorySizes::ANTENNA_PAGE_BITS )>'d0}<% else %>0<% endif %>;

    function [ADDRESS_BITS-1:0] address_of(input [FIELD_BITS-1:0] place);
        address_of = place[0 +: ADDRESS_BITS] | (place[ADDRESS_BITS +: 2] == FOR_SET ? set_page : place[ADDRESS_BITS +: 2] == FOR_ANTENNA ? antenna_page : 0);
    endfunction

    <( core.name )>_variables variables (
        .clk(clk), .read_address(read_address), .value(variable),
        .write(write_variable), .write_address(write_address), .new_value(result)
    );

    always @(posedge clk) begin
        read_address <= address_of(field);
        read_port    <= field[READ_BITS-1:0];
        from_port    <= {from_port[2:1], field[ADDRESS_BITS +: 2] == PORT};
        operand      <= from_port[3] ? port_value : variable;
        if (phase[HAVE_A]) left <= operand;
    end

    // ---- Results ----

    wire [BITS-1:0] product, quotient;
    wire            writes = concludes && has_result;

    <( core.name )>_serial_multiply multiply (
        .clk(clk), .resetn(resetn), .start(phase[HAVE_B] && operation[MULTIPLY]), .a(left), .b(operand),
        .ready(product_ready), .product(product)
    );
    <( core.name )>_serial_divide divide (
        .clk(clk), .resetn(resetn), .start(phase[HAVE_B] && operation[DIVIDE]), .dividend(left), .divisor(operand),
        .ready(quotient_ready), .quotient(quotient)
    );

    always @(posedge clk) begin
        // Each has a register of its own, since a choice after so long a carry would limit the clock.
        sum        <= left + operand;
        difference <= {left[BITS-1], left} - {operand[BITS-1], operand};

        if (operation[MULTIPLY]) result <= product;
        else if (operation[DIVIDE]) result <= quotient;
        else if (operation[FLOOR]) result <= {difference[BITS-1:FRACTION], {FRACTION{1'b0}}};
        else if (operation[ADD]) result <= sum;
        else result <= difference[BITS-1:0];

        write_address  <= address_of(target);
        write_variable <= resetn && writes && target[ADDRESS_BITS +: 2] != PORT;
        write_port     <= resetn && writes && target[ADDRESS_BITS +: 2] == PORT ? 1 << target[$clog2(WRITTEN)-1:0] : 0;
    end

endmodule

`default_nettype wire

