-- player.v for GHDL, which reads no Verilog: the same files in, and the same trace out, clock for
-- clock. The comments are there. It is both VHDL-93 and VHDL-2008, for a design may be either.
-- The caller defines the package harq_sizes.

library ieee;
use ieee.std_logic_1164.all;
use std.textio.all;

package harq_playing is
  type long is range -2 ** 60 to 2 ** 60;
  -- 64 bits in quarters, the lowest first, for VHDL's integers do not wrap.
  type quarters is array (0 to 3) of long;
  function stepped(state : quarters) return quarters;
  function level(condition : boolean) return std_logic;
  function number(bits : std_logic_vector) return long;
  function shown(bits : std_logic_vector) return string;
  procedure read_hex(text : inout line; bits : out std_logic_vector);
  procedure read_hex(text : inout line; value : out long);
  -- What std.env.finish calls, which VHDL-93 lacks.
  procedure control_simulation(is_stop, has_status : boolean; status : integer);
  attribute foreign of control_simulation : procedure is "GHDL intrinsic";
end;

package body harq_playing is
  function stepped(state : quarters) return quarters is
    constant factor : quarters := (16#7F2D#, 16#4C95#, 16#F42D#, 16#5851#);
    variable sum : quarters := (16#814F#, 16#F767#, 16#7B7E#, 16#1405#);
    variable carry : long := 0;
  begin
    for i in sum'range loop
      for j in 0 to i loop
        carry := carry + state(j) * factor(i - j);
      end loop;
      carry := carry + sum(i);
      sum(i) := carry mod 65536;
      carry := carry / 65536;
    end loop;
    return sum;
  end;

  function level(condition : boolean) return std_logic is
  begin
    if condition then return '1'; else return '0'; end if;
  end;

  function number(bits : std_logic_vector) return long is
    variable value : long := 0;
  begin
    for i in bits'range loop
      value := 2 * value + boolean'pos(bits(i) = '1');
    end loop;
    return value;
  end;

  function shown(bits : std_logic_vector) return string is
  begin
    if is_x(bits) then return "x"; else return long'image(number(bits)); end if;
  end;

  procedure read_hex(text : inout line; bits : out std_logic_vector) is
    variable digits : natural := 0;
    variable digit : natural;
    variable rest : line;
  begin
    while digits < text'length and text(text'left + digits) /= ' ' loop
      digits := digits + 1;
    end loop;
    for i in 0 to bits'length - 1 loop
      if i / 4 >= digits then
        digit := 0;
      elsif i mod 4 = 0 then
        -- 'a' is 39 places beyond the character after '9'.
        digit := (character'pos(text(text'left + digits - 1 - i / 4)) - 48) mod 39;
      end if;
      bits(bits'low + i) := level(digit mod 2 = 1);
      digit := digit / 2;
    end loop;
    rest := new string'(text(text'left + digits + 1 to text'right));
    deallocate(text);
    text := rest;
  end;

  procedure read_hex(text : inout line; value : out long) is
    variable bits : std_logic_vector(31 downto 0);
  begin
    read_hex(text, bits);
    value := number(bits);
  end;

  procedure control_simulation(is_stop, has_status : boolean; status : integer) is
  begin
  end;
end;

library ieee;
use ieee.std_logic_1164.all;
use std.textio.all;
use work.harq_playing.all;

entity harq_pause is
  generic (name : string);
  port (clk, rst : in std_logic; due, goes, moved : in boolean; paused : out boolean);
end;

architecture playing of harq_pause is
begin
  process
    file pauses : text;
    variable row : line;
    variable beats, clocks, waited, until_rest : long := 0;
    variable beat : long := 1;
  begin
    wait until rising_edge(clk);
    if rst = '1' or (beats = beat and waited = clocks) then
      if rst = '1' then
        file_close(pauses);
        file_open(pauses, name);
        beats := 0;
      end if;
      beat := -1;
      waited := 0;
      if not endfile(pauses) then
        readline(pauses, row);
        read_hex(row, beat);
        read_hex(row, clocks);
        read_hex(row, until_rest);
      end if;
    elsif beats = beat then
      waited := waited + boolean'pos(due);
      if moved and until_rest = 1 then waited := 0; end if;
    elsif goes then
      beats := beats + 1;
    end if;
    paused <= beats = beat;
  end process;
end;

library ieee;
use ieee.std_logic_1164.all;
use std.textio.all;
use work.harq_playing.all;

entity harq_input is
  generic (name, pauses : string);
  port (
    clk, rst : in std_logic; stall, moved : in boolean; noise : in quarters;
    valid : buffer std_logic := '0'; ready : in std_logic; data : out std_logic_vector;
    last : out std_logic := '0'; ended, kept_waiting : buffer boolean := false
  );
end;

architecture playing of harq_input is
  signal due, loads, paused : boolean;
begin
  due <= valid = '0';
  loads <= (due or ready = '1') and not (stall or paused or ended);
  kept_waiting <= paused and due;
  pause : entity work.harq_pause generic map (pauses) port map (clk, rst, due, loads, moved, paused);

  process
    file beats : text;
    variable row : line;
    variable mark : std_logic_vector(0 downto 0);
    variable word : std_logic_vector(data'range);
    variable junk : quarters;
    variable bits : long;
  begin
    wait until rising_edge(clk);
    if rst = '1' then
      file_close(beats);
      file_open(beats, name);
    end if;
    if rst = '0' and loads and not endfile(beats) then
      readline(beats, row);
      read_hex(row, mark);
      read_hex(row, word);
      valid <= '1';
      last <= mark(0);
      data <= word;
    elsif rst = '1' or (due and (stall or loads)) or (not due and ready = '1') then
      junk := stepped(noise);
      for i in word'reverse_range loop
        if i mod 32 = 0 then bits := junk(2) + 65536 * junk(3); end if;
        word(i) := level(bits mod 2 = 1);
        bits := bits / 2;
      end loop;
      valid <= '0';
      last <= level(junk(1) >= 32768);
      data <= word;
      ended <= rst = '0' and (ended or loads);
    end if;
  end process;
end;

library ieee;
use ieee.std_logic_1164.all;

entity harq_watch is
  port (
    clk, rst, valid, ready, last : in std_logic; data : in std_logic_vector;
    broken : buffer natural := 0
  );
end;

architecture playing of harq_watch is
begin
  process
    variable waiting : boolean := false;
    variable offered : std_logic_vector(data'length downto 0);
  begin
    wait until rising_edge(clk);
    if rst = '0' and broken = 0 then
      if is_x(valid) then
        broken <= 2;
      elsif waiting and (valid = '0' or last & data /= offered) then
        broken <= 1;
      end if;
    end if;
    waiting := rst = '0' and valid = '1' and ready = '0';
    if waiting then offered := last & data; end if;
  end process;
end;

library ieee;
use ieee.std_logic_1164.all;
use std.textio.all;
use work.harq_playing.all;
use work.harq_sizes.all;

entity harq_player is
  generic (seed, stalls, commands, blocks, hang, quiet, longest : natural := 0);
end;

architecture playing of harq_player is
  signal clk : std_logic := '0';
  signal rst : std_logic := '1';
  signal noise : quarters := (long(seed mod 65536), long(seed / 65536), 0, 0);
  signal descriptor_valid, descriptor_ready, sink_valid, sink_ready, sink_last : std_logic;
  signal source_valid, source_ready, source_last, status_valid, status_ready : std_logic;
  signal descriptor_data : std_logic_vector(DESCRIPTOR_BITS - 1 downto 0) := (others => '0');
  signal sink_data : std_logic_vector(SINK_BITS - 1 downto 0) := (others => '0');
  signal source_data : std_logic_vector(SOURCE_BITS - 1 downto 0);
  signal status_data : std_logic_vector(STATUS_BITS - 1 downto 0);
  signal descriptor_stalls, descriptor_waits, descriptors_ended : boolean;
  signal sink_stalls, sink_waits, sink_ended, sink_moves, moved : boolean;
  signal source_due, source_moves, source_paused, status_due, status_moves, status_paused : boolean;
  signal source_broken, status_broken : natural;
  constant rate : long := long(stalls);
  constant eager : boolean := stalls < 128;
begin
  clk <= not clk after 5 ns;
  noise <= stepped(noise) when stalls /= 0 and rising_edge(clk);

  descriptor_stalls <= noise(2) mod 256 < rate;
  sink_stalls <= noise(2) / 256 < rate;
  source_due <= source_valid = '1';
  status_due <= status_valid = '1';
  source_ready <= level(noise(3) mod 256 >= rate and not source_paused and (eager or source_due));
  status_ready <= level(noise(3) / 256 >= rate and not status_paused and (eager or status_due));
  sink_moves <= (sink_valid and sink_ready) = '1';
  source_moves <= source_due and source_ready = '1';
  status_moves <= status_due and status_ready = '1';
  moved <= (descriptor_valid and descriptor_ready) = '1' or sink_moves or source_moves
    or status_moves;

  dut : entity work.harq_dut port map (
    clk, rst, descriptor_valid, descriptor_ready, descriptor_data,
    sink_valid, sink_ready, sink_data, sink_last,
    source_valid, source_ready, source_data, source_last, status_valid, status_ready, status_data
  );
  descriptor : entity work.harq_input generic map ("descriptors.txt", "descriptor-pauses.txt")
    port map (
      clk, rst, descriptor_stalls, moved, noise, descriptor_valid, descriptor_ready,
      descriptor_data, open, descriptors_ended, descriptor_waits
    );
  sink : entity work.harq_input generic map ("sink.txt", "sink-pauses.txt") port map (
    clk, rst, sink_stalls, moved, noise, sink_valid, sink_ready,
    sink_data, sink_last, sink_ended, sink_waits
  );
  source_pause : entity work.harq_pause generic map ("source-pauses.txt")
    port map (clk, rst, source_due, source_moves, moved, source_paused);
  status_pause : entity work.harq_pause generic map ("status-pauses.txt")
    port map (clk, rst, status_due, status_moves, moved, status_paused);
  source : entity work.harq_watch
    port map (clk, rst, source_valid, source_ready, source_last, source_data, source_broken);
  status : entity work.harq_watch
    port map (clk, rst, status_valid, status_ready, '0', status_data, status_broken);

  process
    file trace, cuts : text;
    variable row : line;
    variable powering_up : boolean := true;
    variable cutting, answered, runs_away, broken : boolean := false;
    variable clock, cut_share, cut_clock, cut_sink, cut_source, cut_delay : long := 0;
    variable idle, beats, statuses, given, ending : natural := 0;

    procedure put(event : string) is
    begin
      write(row, event);
      writeline(trace, row);
    end;
  begin
    wait until rising_edge(clk);
    if powering_up then
      file_open(trace, "trace.txt", write_mode);
      file_open(cuts, "cuts.txt");
    end if;
    rst <= level(powering_up);
    powering_up := false;
    answered := descriptors_ended and sink_ended and statuses = commands and given = blocks;
    runs_away := beats > longest or statuses > commands or given > blocks;
    broken := source_broken + status_broken > 0;
    if rst = '1' then
      null;
    elsif cutting then
      cut_sink := cut_sink - boolean'pos(sink_moves);
      cut_source := cut_source - boolean'pos(source_moves);
      if clock >= cut_clock and cut_sink <= 0 and cut_source <= 0 then
        cut_delay := cut_delay - 1;
      end if;
      cutting := cut_delay >= 0 and idle <= hang;
      rst <= level(not cutting);
    elsif (answered and idle > quiet) or (not answered and idle > hang) or runs_away or broken then
      if source_broken > 0 then ending := 2 + source_broken;
      elsif status_broken > 0 then ending := 4 + status_broken;
      elsif runs_away then ending := 2;
      else ending := boolean'pos(idle > hang);
      end if;
      put("end " & integer'image(ending));
      if endfile(cuts) or not answered or broken then
        file_close(trace);
        control_simulation(false, false, 0);
      end if;
      readline(cuts, row);
      read_hex(row, cut_share);
      read_hex(row, cut_sink);
      read_hex(row, cut_source);
      read_hex(row, cut_delay);
      rst <= '1';
      cutting := true;
      cut_clock := cut_share * (clock - long(idle)) / long(WHOLE_RUN);
    else
      if sink_moves and sink_last = '1' then put("taken " & long'image(clock)); end if;
      if status_moves then
        put("status " & shown(status_data));
        put("answered " & long'image(clock));
        statuses := statuses + 1;
      end if;
      if source_moves then
        if beats = 0 and given = 0 then put("first " & long'image(clock)); end if;
        put(shown(source_data));
        beats := beats + 1;
        if source_last /= '0' then
          if source_last = '1' then put("last " & long'image(clock)); else put("last x"); end if;
          beats := 0;
          given := given + 1;
        end if;
      end if;
    end if;
    clock := clock + 1;
    idle := idle + 1;
    if moved or descriptor_waits or sink_waits or (source_paused and source_due)
      or (status_paused and status_due) then
      idle := 0;
    end if;
    if rst = '1' then
      clock := 0;
      idle := 0;
      beats := 0;
      statuses := 0;
      given := 0;
    end if;
  end process;
end;
