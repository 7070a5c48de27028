// A behavioural model of HSPA hybrid ARQ, in the loops of TS 25.212 and 25.213. Not for synthesis.
// Each task is one stage: it turns value[0 .. length-1] into the next stage's values.
`timescale 1ns / 1ns
// verilator lint_off WIDTH
module harq_model #(parameter IQ_WIDTH = 12, SOFT_WIDTH = 8, MAX_VALUES = 1024);
  localparam HSDSCH = 0, EDCH = 1, TDD = 2, GENERIC = 3;
  localparam LIMIT = (1 << SOFT_WIDTH - 1) - 1;
  localparam GAIN_SHIFT = IQ_WIDTH - SOFT_WIDTH + 9 < 15 ? IQ_WIDTH - SOFT_WIDTH + 9 : 15;

  integer length;
  integer value[0:MAX_VALUES-1], was[0:MAX_VALUES-1];
  integer coded[0:MAX_VALUES-1], buffer[0:MAX_VALUES-1];
  integer source[0:MAX_VALUES-1];  // the coded bit that each collected bit carries
  integer order[0:MAX_VALUES-1];   // the collected bit that each interleaved bit carries

  // ---- The descriptor, and what follows from it

  integer tb_size, symbols, n_ir, channel, pairs, s, r, r_max, gain, new_data;
  integer bits, n_data, blocks, k, n_sys, n_tti, n_buffer, unit;
  integer from[0:5], inverts[0:5];  // for each bit of a symbol as sent
  integer level[0:7];               // of one axis, by its bits

  task describe(input [95:0] word);
    integer i;
    reg [11:0] pair_order;
    reg [31:0] levels;
    begin
      tb_size = word[15:0]; symbols = word[31:16]; n_ir = word[51:32]; channel = word[53:52];
      pairs = word[55:54]; s = word[56]; r = word[58:57]; r_max = word[59] ? 4 : 2;
      gain = word[79:64]; new_data = word[89];
      bits = pairs == 0 ? 1 : 2 * pairs;
      n_data = symbols * bits;
      blocks = (tb_size + 24 + 5113) / 5114;
      k = (tb_size + 24 + blocks - 1) / blocks;
      if (k < 40) k = 40;
      n_sys = blocks * (k + 4);
      n_tti = 3 * n_sys;
      n_buffer = n_ir != 0 && n_ir < n_tti ? n_ir : n_tti;
      pair_order = 72'h123_213_132_231_312_321 >> 12 * (5 - word[82:80]);
      for (i = 0; i < bits; i = i + 1) begin
        from[i] = 2 * (pair_order[8 - 4 * (i / 2) +: 4] - 1) + i % 2;
        inverts[i] = word[83 + i / 2];
      end
      unit = $rtoi((1 << IQ_WIDTH - 4) / $sqrt(bits == 1 ? 1 : 2 * ((1 << bits) - 1) / 3) + 0.5);
      levels = bits == 6 ? 32'h3157_dfb9 : bits == 4 ? 32'h13fd_0000 : 32'h1f00_0000;
      for (i = 0; i < 8; i = i + 1) level[i] = unit * $signed(levels[28 - 4 * i +: 4]);
    end
  endtask

  task keep;
    integer i;
    for (i = 0; i < length; i = i + 1) was[i] = value[i];
  endtask

  // ---- CRC, scrambling and turbo coding

  task attach_crc;
    integer i;
    reg [23:0] crc;
    begin
      crc = 0;
      for (i = 0; i < length; i = i + 1) crc = crc << 1 ^ (crc[23] ^ value[i][0] ? 24'h800063 : 0);
      for (i = 0; i < 24; i = i + 1) value[length + i] = crc[i];
      length = length + 24;
    end
  endtask

  task scramble(input is_soft);
    integer i;
    reg [15:0] y;
    begin
      y = 1;
      for (i = 0; i < length; i = i + 1) begin
        if (y[0]) value[i] = is_soft ? -value[i] : 1 - value[i];
        y = {y[14:0], y[10] ^ y[12] ^ y[13] ^ y[15]};
      end
    end
  endtask

  function is_prime(input integer n);
    integer d;
    begin
      is_prime = 1;
      for (d = 2; d * d <= n; d = d + 1) if (n % d == 0) is_prime = 0;
    end
  endfunction

  integer turbo_order[0:5113], base[0:256], q[0:19];

  task plan_turbo_interleaver;
    integer rows, columns, p, v, i, j, n, row, column;
    reg [159:0] pattern;
    begin
      rows = k <= 159 ? 5 : k <= 200 || (k >= 481 && k <= 530) ? 10 : 20;
      p = 7;
      while (!is_prime(p) || k > rows * (p + 1)) p = p + 1;
      columns = k <= rows * (p - 1) ? p - 1 : k <= rows * p ? p : p + 1;
      if (k >= 481 && k <= 530) begin p = 53; columns = 53; end
      // The base sequence is the powers of the least primitive root.
      base[0] = 1;
      n = 0;
      for (v = 2; n != p - 1; v = v + 1)
        for (n = 1; base[n - 1] * v % p != 1; n = n + 1) base[n] = base[n - 1] * v % p;
      q[0] = 1;
      n = 7;
      for (i = 1; i < rows; i = i + 1) begin
        while (!is_prime(n) || (p - 1) % n == 0) n = n + 1;
        q[i] = n;
        n = n + 1;
      end
      pattern = (k >= 2281 && k <= 2480) || (k >= 3161 && k <= 3210)
        ? 160'h13_09_0e_04_00_02_05_07_0c_12_10_0d_11_0f_03_01_06_0b_08_0a
        : 160'h13_09_0e_04_00_02_05_07_0c_12_0a_08_0d_11_03_01_10_06_0f_0b;
      n = 0;
      for (j = 0; j < columns; j = j + 1)
        for (i = 0; i < rows; i = i + 1) begin
          row = rows == 20 ? pattern[152 - 8 * i +: 8] : rows - 1 - i;
          column = j == p ? p : j == p - 1 ? 0 : base[j * q[i] % (p - 1)];
          if (columns == p - 1) column = column - 1;
          if (columns == p + 1 && k == rows * columns && row == rows - 1)
            column = j == 0 ? p : j == p ? 1 : column;
          if (row * columns + column < k) begin
            turbo_order[n] = row * columns + column;
            n = n + 1;
          end
        end
    end
  endtask

  task turbo_encode;
    integer block, encoder, i, start, out, index;
    reg x, fed;
    reg [3:1] d;
    begin
      plan_turbo_interleaver;
      for (block = 0; block < blocks; block = block + 1)
        for (encoder = 0; encoder < 2; encoder = encoder + 1) begin
          start = length - (blocks - block) * k;  // below 0 are the filler bits
          out = block * (3 * k + 12);
          d = 0;
          for (i = 0; i < k + 3; i = i + 1) begin
            if (i < k) begin
              index = start + (encoder ? turbo_order[i] : i);
              x = index < 0 ? 1'b0 : value[index][0];
              if (encoder == 0) coded[out + 3 * i] = x;
              index = out + 3 * i + 1 + encoder;
            end else begin
              x = d[2] ^ d[3];
              index = out + 3 * k + 6 * encoder + 2 * (i - k) + 1;
              coded[index - 1] = x;
            end
            fed = x ^ d[2] ^ d[3];
            coded[index] = fed ^ d[1] ^ d[3];
            d = {d[2:1], fed};
          end
        end
      length = n_tti;
      for (i = 0; i < length; i = i + 1) value[i] = coded[i];
    end
  endtask

  // ---- Both rate-matching stages, and bit collection

  integer sent[0:3*MAX_VALUES-1];  // the coded positions that each stream sends
  integer n_sent[0:2], next[0:2];

  task match_stream(input integer stream);
    integer a, x, e, e_plus, e_minus, e_first, m, n, punctures;
    begin
      a = stream == 1 ? 2 : 1;
      x = stream == 0 ? n_sys : (n_buffer - n_sys + stream - 1) / 2;
      punctures = n_data <= n_buffer;
      e_plus = a * x;
      e_minus = a * (x > n_sent[stream] ? x - n_sent[stream] : n_sent[stream] - x);
      e = punctures ? r * e_plus / r_max : (s + 2 * r) * e_plus / (2 * r_max);
      e = (x - e - 1 + e_plus) % e_plus + 1;
      e_first = n_sys;
      n = stream * MAX_VALUES;
      next[stream] = n;
      for (m = stream; m < n_tti; m = m + 3) begin
        e_first = e_first - a * (n_sys - x);
        if (e_first <= 0) e_first = e_first + a * n_sys;
        else begin
          e = e - e_minus;
          if (punctures && e <= 0) e = e + e_plus;
          else begin
            sent[n] = m; n = n + 1;
            while (e <= 0) begin sent[n] = m; n = n + 1; e = e + e_plus; end
          end
        end
      end
    end
  endtask

  task rate_match;
    integer i, stream, parity, turn, least;
    reg [63:0] share;
    begin
      parity = n_buffer - n_sys;
      share = n_sys;
      share = share * n_data / (n_sys + parity / 2 * 2);
      if (n_data > n_buffer) n_sent[0] = share;
      else if (s) n_sent[0] = n_sys < n_data ? n_sys : n_data;
      else n_sent[0] = n_data > parity ? n_data - parity : 0;
      n_sent[1] = (n_data - n_sent[0]) / 2;
      n_sent[2] = n_data - n_sent[0] - n_sent[1];
      for (stream = 0; stream < 3; stream = stream + 1) match_stream(stream);

      turn = channel == EDCH ? 0 : 2;
      length = n_data;
      for (i = 0; i < n_data; i = i + 1) begin
        if (channel != EDCH) begin  // a column for each symbol, with its systematic bits on top
          if (i % bits < n_sent[0] / symbols + (i / bits < n_sent[0] % symbols)) stream = 0;
          else begin stream = turn; turn = 3 - turn; end
        end else if (n_data > n_buffer) begin  // the streams in turn
          while (is_spent(turn)) turn = (turn + 1) % 3;
          stream = turn; turn = (turn + 1) % 3;
        end else begin  // the encoder's order
          least = n_tti;
          for (turn = 0; turn < 3; turn = turn + 1)
            if (!is_spent(turn) && sent[next[turn]] < least) begin
              stream = turn; least = sent[next[turn]];
            end
        end
        source[i] = sent[next[stream]];
        next[stream] = next[stream] + 1;
        value[i] = coded[source[i]];
      end
    end
  endtask

  function is_spent(input integer stream);
    is_spent = next[stream] == stream * MAX_VALUES + n_sent[stream];
  endfunction

  // ---- Physical channels, interleaving, rearrangement and mapping

  localparam [239:0] COLUMNS = {
    120'h00_14_0a_05_0f_19_03_0d_17_08_12_1c_01_0b_15,
    120'h06_10_1a_04_0e_18_13_09_1d_0c_02_07_16_1b_11};

  task interleave;
    integer start, segment, slots, lanes, lane, column, i, n;
    begin
      keep;
      lanes = channel == EDCH ? 1 : pairs;
      slots = n_data % 150 == 0 ? 5 : 1;  // E-DCH's 10 ms TTI
      for (start = 0; start < n_data; start = start + segment) begin
        if (channel == HSDSCH) segment = 480 * bits;
        else if (channel != EDCH || n_data <= 1920 * slots) segment = n_data;
        else if (n_data == 3840 * slots || start >= 7680 * slots) segment = 1920 * slots;
        else segment = 3840 * slots;
        // Pairs of bits are dealt to the lanes, and each lane has a matrix of 30 columns.
        n = 0;
        for (column = 0; column < 30; column = column + 1)
          for (i = COLUMNS[232 - 8 * column +: 8]; i < segment / lanes; i = i + 30) begin
            for (lane = 0; lane < lanes; lane = lane + 1)
              order[start + 2 * (n / 2 * lanes + lane) + n % 2]
                = start + 2 * (i / 2 * lanes + lane) + i % 2;
            n = n + 1;
          end
      end
      for (i = 0; i < n_data; i = i + 1) begin
        if (channel == GENERIC) order[i] = i;
        value[i] = was[order[i]];
      end
    end
  endtask

  task rearrange;
    integer i, j;
    begin
      keep;
      for (i = 0; i < length; i = i + bits)
        for (j = 0; j < bits; j = j + 1) value[i + j] = was[i + from[j]] ^ inverts[j];
    end
  endtask

  // A sample has I in its low half and Q in its high half.
  task modulate;
    integer n, axis, j, label;
    reg [2*IQ_WIDTH-1:0] sample;
    begin
      length = symbols;
      for (n = 0; n < symbols; n = n + 1) begin
        sample = 0;
        for (axis = 0; axis < 2 && axis < bits; axis = axis + 1) begin
          label = 0;
          for (j = axis; j < bits; j = j + 2) label = 2 * label + value[n * bits + j];
          sample[axis * IQ_WIDTH +: IQ_WIDTH] = level[label];
        end
        value[n] = sample;
      end
    end
  endtask

  // ---- The receiver, in fixed point. A positive soft value means 0.

  task demap;
    integer n, j, y, label, labels, weight, distance, d0, d1;
    reg [63:0] size;
    begin
      keep;
      length = n_data;
      labels = 1 << (bits + 1) / 2;
      for (n = 0; n < symbols; n = n + 1)
        for (j = 0; j < bits; j = j + 1) begin
          y = $signed(was[n][j % 2 * IQ_WIDTH +: IQ_WIDTH]);
          weight = labels >> j / 2 + 1;
          d0 = 1 << 30; d1 = 1 << 30;
          for (label = 0; label < labels; label = label + 1) begin
            distance = (y - level[label]) * (y - level[label]);
            if (label & weight) begin if (distance < d1) d1 = distance; end
            else if (distance < d0) d0 = distance;
          end
          size = (d1 > d0 ? d1 - d0 : d0 - d1) / (4 * unit);
          size = size * gain + (1 << GAIN_SHIFT - 1) >> GAIN_SHIFT;
          if (size > LIMIT) size = LIMIT;
          value[n * bits + j] = d1 > d0 ? size : -size;
        end
    end
  endtask

  task undo_rearrangement;
    integer i, j;
    begin
      keep;
      for (i = 0; i < length; i = i + bits)
        for (j = 0; j < bits; j = j + 1) value[i + from[j]] = inverts[j] ? -was[i + j] : was[i + j];
    end
  endtask

  // These two use the positions that interleave and rate_match found.
  task deinterleave;
    integer i;
    begin
      keep;
      for (i = 0; i < length; i = i + 1) value[order[i]] = was[i];
    end
  endtask

  task combine;
    integer i, sum;
    begin
      if (new_data) for (i = 0; i < n_tti; i = i + 1) buffer[i] = 0;
      for (i = 0; i < n_data; i = i + 1) begin
        sum = buffer[source[i]] + value[i];
        buffer[source[i]] = sum > LIMIT ? LIMIT : sum < -LIMIT ? -LIMIT : sum;
      end
      length = n_tti;
      for (i = 0; i < length; i = i + 1) value[i] = buffer[i];
    end
  endtask
endmodule
// verilator lint_on WIDTH
