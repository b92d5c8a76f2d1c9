package cli

import (
	"strings"
	"testing"
)

// servedSite is a site file with a Modbus server.
func servedSite(t *testing.T) string {
	site := strings.NewReplacer(
		"[devices.plc]", "[devices.dcs]\ndriver = 'modbus_server'\nlisten = ':5020'\nmasters = ['10.0.0.7']\norder = 'CDAB'\n[devices.plc]",
		`steam = { device = "plc", input_register = 0 }`, `steam = { device = "dcs", holding_register = 20000, format = "int16", scale = 0.01, no_value = [0x8000], valid = { coil = 4, invert = true } }`,
		`burner = { device = "plc", holding_register = 10 }`, `burner = { device = "dcs", input_register = 7, format = "float32" }`,
	).Replace(mustSucceed(t, "init", "grate", "--board", "bench"))
	return simFile(t, "site.toml", site)
}

func TestRegistersPrintsTheMap(t *testing.T) {
	got := mustSucceed(t, "registers", servedSite(t))
	const start = `address,reference,table,function,access,name,format,bit,order,scale,offset,unit,no_value,meaning
20000,420001,holding_register,16,write,steam,int16,,CDAB,0.01,0,t/h,0x8000,the instrument's reading
4,00005,coil,15,write,steam.valid,bit,,,-1,1,,,0: the reading may be used
7,30008,input_register,4,read,burner,float32,,CDAB,1,0,MW,NaN,"the command, from 0 to 60"
9000,49001,holding_register,3,read,map_version,uint16,,CDAB,1,0,,,always 1
9001,49002,holding_register,3,read,mode,uint16,,CDAB,1,0,,,1 shadow; 2 manual; 3 auto; 4 fallback; 5 safe
`
	for _, want := range []string{start, "\n9020,49021,holding_register,3,read,alarm.low_temp,bit,6,,1,0,,,critical: ", "\n9210,49211,holding_register,3,read,lhv,float32,,CDAB,1,0,MJ/kg,NaN,"} {
		if !strings.Contains(got, want) {
			t.Errorf("no %s in:\n%s", want, got)
		}
	}

	var said strings.Builder
	if code := Main([]string{"registers", initFile(t, "grate", "--board", "bench")}, &said, &said); code != exitBadInput || !strings.Contains(said.String(), `driver = "modbus_server"`) {
		t.Errorf("without a server: exit %d, %s", code, &said)
	}
}
