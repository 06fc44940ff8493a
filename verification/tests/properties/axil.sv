// The rules of AXI4-Lite. These lines go at the end of the axil module.

reg started = 1'b0;
always @(posedge clk) started <= 1'b1;

wire aw_taken = awvalid && awready, w_taken = wvalid && wready, ar_taken = arvalid && arready;
wire b_taken  = bvalid && bready, r_taken = rvalid && rready;

// Requests that have been taken and not answered, and the writes that the registers have seen for them.
reg [1:0] open_addresses, open_data, open_reads, writes_seen;
reg       strobed;
// Clocks that a request has waited, less those in which the master kept a response waiting.
reg [4:0] write_wait, read_wait;
wire      held_up = (bvalid && !bready) || (rvalid && !rready);

always @(posedge clk) begin
    open_addresses <= open_addresses + aw_taken - b_taken;
    open_data      <= open_data + w_taken - b_taken;
    open_reads     <= open_reads + ar_taken - r_taken;
    writes_seen    <= b_taken ? 0 : writes_seen + write;
    write_wait     <= awvalid && wvalid && !awready ? write_wait + !held_up : 0;
    read_wait      <= arvalid && !arready ? read_wait + !held_up : 0;
    if (w_taken) strobed <= &wstrb;
    if (!resetn) {open_addresses, open_data, open_reads, writes_seen, write_wait, read_wait} <= 0;
end

reg        was_reset, aw_waited, w_waited, ar_waited, b_waited, r_waited;
reg [1:0]  last_bresp, last_rresp;
reg [31:0] last_rdata;

always @(posedge clk) begin
    was_reset <= !resetn;
    {aw_waited, w_waited, ar_waited} <= {awvalid && !awready, wvalid && !wready, arvalid && !arready};
    {b_waited, r_waited}             <= {bvalid && !bready, rvalid && !rready};
    {last_bresp, last_rresp, last_rdata} <= {bresp, rresp, rdata};
end

// How far the present access has come: 1 as it is taken, up to 5 as it is answered.
wire [2:0] age = awready || arready ? 1 : step[0] ? 2 : step[1] ? 3 : step[2] ? 4 : bvalid || rvalid ? 5 : 0;

always @(*) begin
    if (!started) assume (!resetn);
    if (started && !was_reset) begin
        // The master holds a request until it is taken.
        if (aw_waited) assume (awvalid);
        if (w_waited) assume (wvalid);
        if (ar_waited) assume (arvalid);

        // So does the core with a response.
        if (b_waited) assert (bvalid && bresp == last_bresp);
        if (r_waited) assert (rvalid && rresp == last_rresp && rdata == last_rdata);
    end

    if (started) begin
        if (was_reset) assert (!bvalid && !rvalid);
        // A response follows its request, and each request has just one.
        if (bvalid) assert (open_addresses == 1 && open_data == 1 && !bresp[0]);
        if (rvalid) assert (open_reads == 1 && !rresp[0]);
        // A write reaches the registers once, or with partial strobes never.
        if (bvalid) assert (writes_seen == strobed && (strobed || bresp[1]));
        // Neither kind of request can starve the other.
        assert (write_wait <= 11 && read_wait <= 11);

        // The rest describes the reachable states, so that induction succeeds.
        assert (4'd0 + awready + arready + step[0] + step[1] + step[2] + bvalid + rvalid == busy);
        assert (!((awready || bvalid) && !writing) && !((arready || rvalid) && writing));
        assert (open_addresses == (age > 1 && writing) && open_data == open_addresses && open_reads == (age > 1 && !writing));
        assert (write == (step[2] && writing && whole) && writes_seen == (bvalid && whole));
        if (open_data == 1) assert (whole == strobed);
        if (awready) assert (!was_reset && aw_waited && w_waited);
        if (arready) assert (!was_reset && ar_waited);
        if (write_wait != 0) assert (!was_reset && aw_waited && w_waited);
        if (read_wait != 0) assert (!was_reset && ar_waited);
        assert (write_wait <= (writing ? (age == 0 ? 4 : age == 1 ? 11 : age - 2) : (age == 0 ? 10 : age + 4)));
        assert (read_wait <= (!writing ? (age == 0 ? 4 : age == 1 ? 11 : age - 2) : (age == 0 ? 10 : age + 4)));
    end
end
