<%- import "macros.v" as m -%>
<%- let several = core.antennas > 1 -%>
<%- let separate = core.has_separate_clocks() -%>
// Plays the vector files into the core and checks every output. README.md describes their format.
//
// Run it from the core's folder. It prints a PASS line for each file, or one FAIL line and stops with an error.
//   +vectors=FILE  play this file, not those named in vectors/list.txt
//   +seed=N        another pattern of stalls
//   +echo          print each output, for a program that closes the loop through a pipe
<% call m::preamble() %>

module <( core.name )>_tb;

    localparam LANES   = <( core.lanes )>;
    localparam LATENCY = <( core.plan.latency() )>;
    // An input beat gives SPAN output samples. Each port has so many clocks for a beat.
    localparam INTERPOLATION = <( core.plan.interpolation() )>, IN_LANES = <( core.port_lanes() )>, SPAN = INTERPOLATION * IN_LANES;
    localparam IN_CLOCKS = <( core.input_pace.clocks )>, OUT_CLOCKS = <( core.pace.clocks )>;
    // In a folded core, the guard and the engine learn of a beat some steps after it has left.
    localparam AFTERMATH = <( latency::POWER + 2 )> * (OUT_CLOCKS - 1);
    // Clocks without progress before the core counts as hung.
    localparam PATIENCE = <( core.patience() )>;
    localparam RING     = <( 512.max(2 << core.queue_bits()) )> * LANES;  // samples that can wait or be under way
<% for operation in Operation::ALL %>
    localparam [31:0] <( "{:<8}"|format(operation.name()) )> = 'h<( "{:x}"|format(operation.code()) )>;
<%- endfor %>

    reg                 aclk = 1'b0, aresetn = 1'b0;
    reg  [IN_LANES*32-1:0] s_tdata = 0;
    reg                 s_tvalid = 1'b0, s_tlast = 1'b0, m_tready = 1'b0;
    wire [LANES*32-1:0] m_tdata;
    wire                s_tready, m_tvalid, m_tlast;
<%- if core.user_bits() > 0 %>
    reg  <( core.user_bits()|range )>        s_tuser = 0;
<%- endif %>
<%- if core.passes_user() %>
    wire <( core.user_bits()|range )>        m_tuser;
<%- endif %>
<%- if separate %>
    reg                 bus_clk = 1'b0<% if core.engine.is_some() %>, obs_clk = 1'b0<% endif %>;
<%- endif %>
<%- if core.has_hold() %>
    reg                 hold = 1'b0;
<%- endif %>
<%- if core.hardware().interrupt %>
    wire                irq;
    reg                 sampled_irq;
<%- endif %>
<%- if core.engine.is_some() %>
    reg  [LANES*32-1:0] obs_tdata = 0;
    reg                 obs_tvalid = 1'b0;
    wire                obs_tready;
<%- endif %>
    reg  [11:0]         address = 0;
    reg  [31:0]         wdata = 0;
    reg  [3:0]          wstrb = 0;
    reg                 awvalid = 1'b0, wvalid = 1'b0, bready = 1'b0, arvalid = 1'b0, rready = 1'b0;
    wire                awready, wready, bvalid, arready, rvalid;
    wire [1:0]          bresp, rresp;
    wire [31:0]         rdata;
<% if several %>
    // The samples of a file are for the antenna that was last written to ANTENNA. The others get zeros.
    integer             antenna = 0;
    wire [<( core.antennas )>*IN_LANES*32-1:0] all_inputs = {{(<( core.antennas - 1 )>*IN_LANES*32){1'b0}}, s_tdata} << antenna * IN_LANES * 32;
    wire [<( core.antennas )>*LANES*32-1:0]    all_outputs;
<%- if core.has_switch() %>
    wire <( core.antenna_bits()|range )>        observed_antenna;
<%- endif %>

    assign m_tdata = all_outputs[antenna*LANES*32 +: LANES*32];
<% endif %>
    <( core.name )> core (
        .aclk(aclk), .aresetn(aresetn),<% if core.has_switch() %> .observed_antenna(observed_antenna),<% endif %>
        .s_axis_tdata(<% if several %>all_inputs<% else %>s_tdata<% endif %>), .s_axis_tvalid(s_tvalid), .s_axis_tready(s_tready), .s_axis_tlast(s_tlast),
        .m_axis_tdata(<% if several %>all_outputs<% else %>m_tdata<% endif %>), .m_axis_tvalid(m_tvalid), .m_axis_tready(m_tready), .m_axis_tlast(m_tlast),
<%- if core.user_bits() > 0 %>
        .s_axis_tuser(s_tuser),<% if core.passes_user() %> .m_axis_tuser(m_tuser),<% endif %>
<%- endif %>
<%- if separate %>
        .s_axil_aclk(bus_clk), .s_axil_aresetn(aresetn),<% if core.engine.is_some() %> .s_axis_obs_aclk(obs_clk), .s_axis_obs_aresetn(aresetn),<% endif %>
<%- endif %>
<%- if core.has_hold() %>
        .hold(hold),
<%- endif %>
<%- if core.hardware().interrupt %>
        .irq(irq),
<%- endif %>
<%- if core.engine.is_some() %>
        .s_axis_obs_tdata(obs_tdata), .s_axis_obs_tvalid(obs_tvalid), .s_axis_obs_tready(obs_tready), .s_axis_obs_tlast(1'b0),
<%- endif %>
        .s_axil_awaddr(address), .s_axil_awprot(3'd0), .s_axil_awvalid(awvalid), .s_axil_awready(awready),
        .s_axil_wdata(wdata), .s_axil_wstrb(wstrb), .s_axil_wvalid(wvalid), .s_axil_wready(wready),
        .s_axil_bresp(bresp), .s_axil_bvalid(bvalid), .s_axil_bready(bready),
        .s_axil_araddr(address), .s_axil_arprot(3'd0), .s_axil_arvalid(arvalid), .s_axil_arready(arready),
        .s_axil_rdata(rdata), .s_axil_rresp(rresp), .s_axil_rvalid(rvalid), .s_axil_rready(rready)
    );

    // ---- Samples that have been read from the file and not yet checked ----

    reg [31:0] inputs   [0:RING-1];
    reg [31:0] expected [0:RING-1];
    reg [31:0] swapped  [0:RING-1];  // what to expect once the banks have swapped
    reg [31:0] flags    [0:RING-1];
    reg [32:0] observed [0:RING-1];  // {valid, sample} for the observation port, as this output leaves
    integer    taken_at [0:RING-1];
    integer    queued, sent, checked;
<%- if core.passes_user() %>

    // By input beat. `tuser` leaves with its samples, which is so many beats later.
    localparam USER_LAG = <( core.user_lag() )>, USERS = RING + USER_LAG;
    reg <( core.user_bits()|range )> users [0:USERS-1];
<%- endif %>

    // An observed beat that comes while no output leaves, and how many of its samples have been read.
    reg [LANES*32-1:0] lone_beat;
    integer            listened = 0;

    reg [8*255-1:0] file_name;
    integer         line_number, clock = 0, stuck = 0, last_taken = 0, last_delivered = 0, idle_left = 0;
    reg [31:0]      random = 32'h1, idle_percent, stall_percent;
    reg             seen_old, seen_new, responded, echo, was_reset = 1'b1;
    reg [32:0]      next_observed;
    reg [1:0]       response;
    reg [31:0]      read_value;

    task stop;
        $fatal(1, "the core does not match its vectors");
    endtask

    task fail(input [8*64-1:0] problem);
        begin
            $display("FAIL %0s line %0d, sample %0d: %0s", file_name, line_number, checked, problem);
            stop;
        end
    endtask

    // Draws from a generator of our own, so that every simulator sees the same stalls.
    function chance(input [31:0] percent);
        begin
            random = random ^ (random << 13);
            random = random ^ (random >> 17);
            random = random ^ (random << 5);
            chance = random % 100 < percent;
        end
    endfunction

<% if core.user_bits() > 0 %>    // What goes with the beat that starts at this sample.
    function [<( core.user_bits() - 1 )>:0] user_of(input integer first);
        /* verilator lint_off UNUSEDSIGNAL */
        reg [8*32-1:0] pattern;
        /* verilator lint_on UNUSEDSIGNAL */
        begin
            pattern = {8{(first + 32'd1) * 32'h9e3779b1}};
            pattern = pattern ^ (pattern >> 13);
<%- if core.sets > 1 %>
            pattern[7:0] = flags[first%RING][15:8];
<%- endif %>
            user_of = pattern[<( core.user_bits() - 1 )>:0];
        end
    endfunction

<% endif %>    task check_beat;
        integer    lane, at, early;
        reg [31:0] got, wanted;
        begin
            if (checked == sent) fail("a beat came out that never went in");
            at = checked % RING;
            if (m_tlast !== (flags[at-at%SPAN][0] && (at + LANES) % SPAN == 0)) fail("tlast is wrong");
<%- if core.passes_user() %>
            if (m_tuser !== (checked / SPAN < USER_LAG ? 0 : users[(checked/SPAN-USER_LAG)%USERS])) fail("tuser is wrong");
<%- endif %>
            // A beat that comes in mid-step is early by what was left of it.
            early = taken_at[at-at%SPAN] + LATENCY + at % SPAN / LANES * OUT_CLOCKS - clock;
            if (idle_percent == 0 && stall_percent == 0 && (early < 0 || early >= IN_CLOCKS)) fail("the latency is wrong");
            last_delivered = clock;
            for (lane = 0; lane < LANES; lane = lane + 1) begin
                got = m_tdata[lane*32 +: 32];
                if (expected[at+lane] != swapped[at+lane]) begin
                    if (got === swapped[at+lane]) seen_new = 1'b1;
                    else seen_old = 1'b1;
                end
                wanted = seen_new ? swapped[at+lane] : expected[at+lane];
                if (got !== wanted) begin
                    $display("FAIL %0s sample %0d: expected %h (I %0d, Q %0d), got %h (I %0d, Q %0d)", file_name, checked,
                             wanted, $signed(wanted[15:0]), $signed(wanted[31:16]),
                             got, $signed(got[15:0]), $signed(got[31:16]));
                    stop;
                end
                if (echo) $display("OUT %h", got);
                checked = checked + 1;
            end
        end
    endtask

    // A bus clock rises between these two.
    reg address_taken, data_taken;

    task watch_bus;
        begin
            if (aresetn && ^{awready, wready, bvalid, arready, rvalid} === 1'bx) fail("a handshake is X");
            address_taken = aresetn && ((awvalid && awready) || (arvalid && arready));
            data_taken    = aresetn && wvalid && wready;
            if (aresetn && bvalid && bready) {responded, response} = {1'b1, bresp};
            if (aresetn && rvalid && rready) {responded, response, read_value} = {1'b1, rresp, rdata};
        end
    endtask

    task drive_bus;
        begin
            if (address_taken) {awvalid, arvalid} = 2'b00;
            if (data_taken) wvalid = 1'b0;
        end
    endtask
<%- if separate %>

    // The other clocks rise at random between two edges of aclk: the bus's up to three times, so that an access is quick.
    task tick_others;
        integer edges;
        begin
            edges = responded === 1'b0 ? 1 + random % 3 : aresetn ? clock % 2 : 1;
            repeat (edges) begin
                #0.5 watch_bus;
                bus_clk = 1'b1;
                #0.5 bus_clk = 1'b0;
                drive_bus;
            end
<%- if core.engine.is_some() %>
            repeat (chance(30) ? 2 : 1) begin
                #0.5 obs_clk = 1'b1;
                #0.5 obs_clk = 1'b0;
                obs_tvalid = 1'b0;
            end
<%- endif %>
        end
    endtask
<%- endif %>

    // One clock. Inputs change while the clock is low, and handshakes are sampled just before it rises.
    task tick;
        integer            lane;
        reg [LANES*32-1:0] beat;
        reg                taken;
        begin
            // Gaps and stalls grow with the clocks of a beat, or a folded core would hardly feel them.
            if (idle_left > 0) idle_left = idle_left - 1;
            else if (!s_tvalid && queued - sent >= SPAN) begin
                if (chance(idle_percent)) idle_left = random / 100 % (3 * IN_CLOCKS - 2);
                else begin
                    for (lane = 0; lane < IN_LANES; lane = lane + 1) beat[lane*32 +: 32] = inputs[sent%RING+lane*INTERPOLATION];
                    {s_tvalid, s_tlast, s_tdata} = {1'b1, flags[sent%RING][0], beat[IN_LANES*32-1:0]};
<%- if core.user_bits() > 0 %>
                    s_tuser = user_of(sent);
<%- endif %>
<%- if core.passes_user() %>
                    users[sent/SPAN%USERS] = s_tuser;
<%- endif %>
                end
            end
            m_tready = !chance(stall_percent);
            if (stall_percent != 0 && random / 100 % OUT_CLOCKS != 0) m_tready = 1'b0;
            {bready, rready} = {2{!chance(stall_percent)}};
<%- if core.engine.is_some() %>
            for (lane = 0; lane < LANES; lane = lane + 1) beat[lane*32 +: 32] = observed[checked%RING+lane][31:0];
            obs_tvalid = listened == LANES || (aresetn && m_tvalid && m_tready && observed[checked%RING][32]);
            obs_tdata  = listened == LANES ? lone_beat : beat;
            if (obs_tvalid && !obs_tready) fail("the observation port stalls");
<%- if several %>
            if (obs_tvalid && observed_antenna !== antenna[<( core.antenna_bits() - 1 )>:0]) fail("the switch is at another antenna");
<%- endif %>
<%- endif %>
            #5;
            taken = aresetn && s_tvalid && s_tready;
<%- if core.hardware().interrupt %>
            sampled_irq = irq;
<%- endif %>
            if (was_reset && m_tvalid !== 1'b0) fail("m_axis_tvalid is not low at power-up or in reset");
            if (m_tvalid === 1'b0 && <% if several %>all_outputs<% else %>m_tdata<% endif %> !== 0) fail("m_axis_tdata is not zero while m_axis_tvalid is low");
            was_reset = !aresetn;
            if (aresetn) begin
                if (^{s_tready, m_tvalid} === 1'bx) fail("a handshake is X");
                if (stall_percent == 0 && sent > 0 && clock - last_taken >= IN_CLOCKS && !s_tready) fail("tready fell with nothing stalling");
                if (m_tvalid && m_tready) check_beat;
                stuck = taken ? 0 : stuck + 1;
                if (stuck > PATIENCE) fail("the core hangs");
            end
<%- if !separate %>
            watch_bus;
<%- endif %>
            aclk = 1'b1;
            #5;
            aclk = 1'b0;
            if (taken) begin
                taken_at[sent%RING] = clock;
                last_taken = clock;
                sent     = sent + SPAN;
                s_tvalid = 1'b0;
                // Nothing may depend on the data of a beat that is not valid.
                s_tdata  = ~s_tdata;
<%- if core.user_bits() > 0 %>
                s_tuser  = ~s_tuser;
<%- endif %>
            end
            listened = 0;
            <% if separate %>tick_others<% else %>drive_bus<% endif %>;
            clock = clock + 1;
        end
    endtask

    // ---- The operations of a vector file ----

    reg [31:0] operation, a, b, c;
    integer    clocks_left;

    task start_access;
        begin
            {address, wstrb, wdata, responded} = {a[11:0], ~a[<( vectors::LOW_STROBES_BIT )> +: 4], b, 1'b0};
            {awvalid, wvalid, arvalid} = operation == WRITE ? 3'b110 : 3'b001;
        end
    endtask

    task start;
        case (operation)
            VERSION: if (a != <( vectors::FORMAT_VERSION )>) fail("unknown format version");
            SAMPLE, SWAPPING: begin
                {inputs[queued%RING], expected[queued%RING]} = {a, b};
                {swapped[queued%RING], flags[queued%RING]}   = operation == SAMPLE ? {b, c} : {c, 32'd0};
                {observed[queued%RING], next_observed}       = {next_observed, 33'd0};
                queued = queued + 1;
            end
            OBSERVE: next_observed = {1'b1, a};
            LISTEN: begin
                lone_beat[listened*32 +: 32] = a;
                listened = listened + 1;
            end
            WRITE, READ, POLL: start_access;
            WAIT:  clocks_left = a;
            PACE:  {idle_percent, stall_percent} = {a, b};
            RESET: begin
                {aresetn, s_tvalid, seen_old, seen_new} = 4'b0000;
                {queued, sent, checked, clocks_left}    = {96'd0, a};
            end
<%- if core.has_hold() %>
            HOLD: hold = a[0];
<%- endif %>
<%- if core.hardware().interrupt %>
            INTERRUPT: if (sampled_irq !== a[0]) fail("irq is wrong");
<%- endif %>
            DRAIN, SWAPPED: ;
            default: fail("unknown operation");
        endcase
    endtask

    // Whether the operation needs no more clocks.
    function finished(input [31:0] which);
        case (which)
            SAMPLE, SWAPPING:  finished = queued - sent < 2 * SPAN && queued - checked < RING || queued % SPAN != 0;
            LISTEN:            finished = listened < LANES;
            WRITE, READ, POLL: finished = responded;
            WAIT, RESET:       finished = clocks_left <= 0;
            DRAIN, SWAPPED:    finished = checked == queued && clock - last_delivered >= AFTERMATH;
            default:           finished = 1'b1;
        endcase
    endfunction

    task conclude;
        case (operation)
            WRITE: if (response !== c[1:0]) fail("a write got the wrong response");
<%- if several %>
                else if (a == 'h<( "{:03x}"|format(registers::ANTENNA) )> && c == 0) antenna = b;
<%- endif %>
            READ:
                if (response !== (c == 0 ? 2'b10 : 2'b00) || (read_value & c) !== b) begin
                    $display("FAIL %0s line %0d: register %h: expected %h, got %h with response %0d",
                             file_name, line_number, a[11:0], b, read_value & c, response);
                    stop;
                end
            SWAPPED: begin
                if (a[0] && !(seen_old && seen_new)) fail("the banks did not swap while samples were flowing");
                {seen_old, seen_new} = 2'b00;
            end
            DRAIN:   if (echo) $fflush;
            RESET:   <% if several %>{aresetn, antenna} = {1'b1, 32'd0}<% else %>aresetn = 1'b1<% endif %>;
            default: ;
        endcase
    endtask

    task play;
        integer file, samples;
        begin
            {line_number, samples, queued, sent, checked, idle_percent, stall_percent, operation, next_observed} = 0;
            // Joined to a literal, the name is a string to tools that read this as SystemVerilog.
            file = $fopen({"", file_name}, "r");
            if (file == 0) fail("cannot be opened");
            while ($fscanf(file, "%h %h %h %h", operation, a, b, c) == 4 && operation != END) begin
                line_number = line_number + 1;
                if (operation == SAMPLE || operation == SWAPPING) samples = samples + 1;
                stuck = 0;
                start;
                while (!finished(operation)) begin
                    tick;
                    clocks_left = clocks_left - 1;
                    if (operation == POLL && responded && (read_value & c) !== b) start_access;
                end
                conclude;
            end
            if (operation !== END || checked != queued) fail("the file is damaged or cut short");
            $fclose(file);
            $display("PASS %0s %0d samples", file_name, samples);
        end
    endtask

    integer list, played = 0;
    reg     more;

    initial begin
        if ($value$plusargs("seed=%d", a)) random = {a[30:0], 1'b1};
        echo = $test$plusargs("echo") != 0;
        list = 0;
        more = $value$plusargs("vectors=%s", file_name) != 0;
        if (!more) list = $fopen("vectors/list.txt", "r");
        if (list != 0) more = $fscanf(list, "%s", file_name) == 1;
        while (more) begin
            play;
            played = played + 1;
            more   = 1'b0;
            if (list != 0) more = $fscanf(list, "%s", file_name) == 1;
        end
        if (played == 0) $fatal(1, "no vectors: run from the folder that holds vectors/list.txt");
        $display("DONE");
        $finish;
    end

endmodule

`default_nettype wire

