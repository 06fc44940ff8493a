// A DAC that ignores tvalid gets zeros whenever there is no sample. These lines go at the end of the top module.
//
// Nothing is assumed, not even a reset at the start.

reg is_off = 1'b1;  // at power-up, and after each clock edge in reset
always @(posedge aclk) is_off <= !aresetn;

always @(*) begin
    if (is_off) assert (!m_axis_tvalid);
    if (!m_axis_tvalid) assert (m_axis_tdata == 0);
end
