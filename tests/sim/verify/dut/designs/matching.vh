// Where each collected bit of HS-DSCH lies in its stream, after TS 25.212 4.5.4.
// Stream 0 is systematic. Every register is as wide as it must be, and no wider.

reg [15:0] n_sys;
reg [15:0] stored [0:2];
reg [15:0] dropped [0:2];
reg signed [17:0] e_first [0:2];

task size_block(input [15:0] payload, input [19:0] room);
  reg [15:0] bits;
  reg [3:0] blocks;
  reg [12:0] k;
  reg [16:0] n_tti, excess;
  integer t;
  begin
    bits = payload + 24;
    blocks = (bits + 5113) / 5114;
    k = (bits + blocks - 1) / blocks;
    if (k < 40) k = 40;
    n_sys = blocks * (k + 4);
    n_tti = 3 * n_sys;
    excess = room != 0 && room < n_tti ? n_tti - room : 0;
    dropped[0] = 0;
    dropped[1] = (excess + 1) / 2;
    dropped[2] = excess / 2;
    for (t = 0; t < 3; t = t + 1) begin
      stored[t] = n_sys - dropped[t];
      e_first[t] = n_sys;
    end
  end
endtask

// Whether the first stage keeps the next bit of stream t.
task first_stage(input [1:0] t, output keeps);
  begin
    e_first[t] = e_first[t] - (t == 1 ? 2 : 1) * dropped[t];
    keeps = e_first[t] > 0;
    if (!keeps) e_first[t] = e_first[t] + (t == 1 ? 2 : 1) * n_sys;
  end
endtask

reg repeating, second_turn = 1;
reg [2:0] rows, row, n_r;
reg [12:0] column, n_c;
reg [15:0] n_data, unsent;
reg [15:0] position [0:2];
reg [16:0] e_plus [0:2];
reg [16:0] e_minus [0:2];
reg signed [17:0] e [0:2];

task start_version(input [12:0] columns, input [1:0] pairs, input s, input [1:0] r, input of_4);
  reg [16:0] held;
  reg [30:0] product;
  reg [15:0] sent [0:2];
  reg [18:0] eighths;
  reg signed [17:0] start;
  integer t, a;
  begin
    rows = 2 * pairs;
    n_data = rows * columns;
    held = stored[0] + stored[1] + stored[2];
    repeating = n_data > held;
    product = n_sys * n_data;
    if (repeating) sent[0] = product / (n_sys + 2 * stored[1]);
    else if (s) sent[0] = n_data < n_sys ? n_data : n_sys;
    else sent[0] = n_data > held - n_sys ? n_data - (held - n_sys) : 0;
    sent[1] = (n_data - sent[0]) / 2;
    sent[2] = n_data - sent[0] - sent[1];
    for (t = 0; t < 3; t = t + 1) begin
      a = t == 1 ? 2 : 1;
      e_plus[t] = a * stored[t];
      e_minus[t] = a * (repeating ? sent[t] - stored[t] : stored[t] - sent[t]);
      eighths = (2 * r + (repeating && s)) * (of_4 ? 1 : 2) * e_plus[t];
      start = stored[t] - eighths / 8 - 1;
      if (start < 0) start = start + e_plus[t];
      e[t] = start + 1 - e_minus[t];
      position[t] = 0;
    end
    n_r = sent[0] / columns;
    n_c = sent[0] % columns;
    {row, column, second_turn, unsent} = {3'd0, 13'd0, 1'b1, n_data};
  end
endtask

// The stream of the next collected bit, and its place among the bits that the stream stores.
task next_bit(output [1:0] t, output [15:0] place);
  begin
    t = row < n_r + (column < n_c) ? 0 : 1 + second_turn;
    if (t != 0) second_turn = !second_turn;
    while (!repeating && e[t] <= 0 && position[t] < stored[t]) begin
      e[t] = e[t] + e_plus[t] - e_minus[t];
      position[t] = position[t] + 1;
    end
    place = position[t];
    if (e[t] <= 0) e[t] = e[t] + e_plus[t];
    else begin
      e[t] = e[t] - e_minus[t];
      position[t] = position[t] + 1;
    end
    row = row + 1;
    if (row == rows) {row, column} = {3'd0, column + 13'd1};
    unsent = unsent - 1;
  end
endtask
