// An HS-DSCH mapper for QPSK and 16QAM, with constellation rearrangement.
// It has one bug, on purpose: docs/your-rtl.md finds it.

module core_mapper (
  input aclk,
  input aresetn,

  // One configuration for each TTI.
  input cfg_valid,
  output cfg_ready,
  input cfg_16qam,
  input [1:0] cfg_b,

  input s_tvalid,
  output s_tready,
  input s_tdata,
  input s_tlast,

  // Q in the upper half, and I in the lower.
  output reg m_tvalid,
  input m_tready,
  output reg [23:0] m_tdata,
  output reg m_tlast
);
  reg busy, is_16qam;
  reg [1:0] b, count;
  reg [2:0] earlier;

  // The first bit of a symbol is the highest.
  wire [3:0] v = {earlier, s_tdata};
  wire whole = count == (is_16qam ? 3 : 1);

  reg [3:0] sent;
  always @* case (b)
    0: sent = v;
    1: sent = {v[1:0], v[3:2]};
    2: sent = {v[3:2], ~v[1:0]};
    3: sent = {~v[1:0], v[3:2]};
  endcase

  function [11:0] level(input negative, input [11:0] size);
    level = negative ? -size : size;
  endfunction

  assign cfg_ready = !busy;
  assign s_tready = busy && (!m_tvalid || m_tready);

  always @(posedge aclk) begin
    if (m_tready) m_tvalid <= 0;
    if (cfg_valid && cfg_ready) {busy, is_16qam, b, count} <= {1'b1, cfg_16qam, cfg_b, 2'd0};
    if (s_tvalid && s_tready) begin
      earlier <= v[2:0];
      count <= whole ? 0 : count + 1;
      {busy, m_tvalid, m_tlast} <= {!s_tlast, whole, s_tlast};
      m_tdata <= is_16qam
        ? {level(sent[2], sent[0] ? 243 : 81), level(sent[3], sent[1] ? 243 : 81)}
        : {level(v[0], 181), level(v[1], 181)};
    end
    if (!aresetn) {busy, m_tvalid} <= 0;
  end
endmodule
