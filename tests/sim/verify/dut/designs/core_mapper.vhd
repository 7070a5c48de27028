-- examples/mapper/core_mapper.v without its bug, clock for clock.

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity Core_Mapper is
  generic (W : positive := 12);
  port (
    ACLK, aresetn : in std_logic;
    cfg_valid : in std_logic;
    cfg_ready : out std_logic;
    cfg_16qam : in std_ulogic;
    cfg_b : in unsigned(1 downto 0);
    s_tvalid : in std_logic;
    s_tready : buffer std_logic;
    s_tdata, s_tlast : in std_logic;
    m_tvalid : buffer std_logic;
    m_tready : in std_logic;
    m_tdata : out signed(2 * W - 1 downto 0);
    m_tlast : out std_logic
  );
end;

architecture rtl of Core_Mapper is
  signal clock, busy, is_16qam : std_logic;
  signal b, count : natural range 0 to 3;
  signal earlier : std_logic_vector(2 downto 0);

  function level(negative, outer : std_logic; root_of_energy : real) return signed is
    variable size : integer := integer(2.0 ** (W - 4) / root_of_energy);
  begin
    if outer = '1' then size := 3 * size; end if;
    if negative = '1' then size := -size; end if;
    return to_signed(size, W);
  end;
begin
  clock <= ACLK;
  cfg_ready <= not busy;
  s_tready <= busy and (not m_tvalid or m_tready);

  process (clock)
    variable v, sent : std_logic_vector(3 downto 0);
    variable whole : boolean;
  begin
    if rising_edge(clock) then
      v := earlier & s_tdata;
      whole := count = 3 or (count = 1 and is_16qam = '0');
      case b is
        when 0 => sent := v;
        when 1 => sent := v(1 downto 0) & v(3 downto 2);
        when 2 => sent := v(3 downto 2) & not v(1 downto 0);
        when 3 => sent := v(1 downto 0) & not v(3 downto 2);
      end case;
      if m_tready = '1' then m_tvalid <= '0'; end if;
      if cfg_valid = '1' and busy = '0' then
        busy <= '1';
        is_16qam <= cfg_16qam;
        b <= to_integer(cfg_b);
        count <= 0;
      end if;
      if s_tvalid = '1' and s_tready = '1' then
        earlier <= v(2 downto 0);
        if whole then count <= 0; else count <= count + 1; end if;
        if whole then m_tvalid <= '1'; else m_tvalid <= '0'; end if;
        busy <= not s_tlast;
        m_tlast <= s_tlast;
        if is_16qam = '1' then
          m_tdata <= level(sent(2), sent(0), 3.1623) & level(sent(3), sent(1), 3.1623);
        else
          m_tdata <= level(v(0), '0', 1.41421) & level(v(1), '0', 1.41421);
        end if;
      end if;
      if aresetn = '0' then
        busy <= '0';
        m_tvalid <= '0';
      end if;
    end if;
  end process;
end architecture;
