package opcua

import (
	"strings"
	"testing"

	"github.com/gopcua/opcua/ua"
)

var nodeIDs = []struct{ text, onServer, mistake string }{
	{"i=2258", "i=2258", ""},
	{"ns=0;i=085", "i=85", ""},
	{"ns=65535;i=4294967295", "ns=65535;i=4294967295", ""},
	{`ns=3;s="DB1"."Steam"[2]`, `ns=3;s="DB1"."Steam"[2]`, ""},
	{"s=a;b", "s=a;b", ""},
	{"nsu=urn:a%3Bb;s=Dampf ä", "ns=1;s=Dampf ä", ""},
	{"nsu=http://www.siemens.com/simatic-s7-opcua;i=7", "ns=2;i=7", ""},
	{"ns=1;g=09087e75-8e5e-499b-954f-f2a9603db28a", "ns=1;g=09087E75-8E5E-499B-954F-F2A9603DB28A", ""},
	{"ns=1;b=M/RbKBsRVkePCePcx24oRA==", "ns=1;b=M/RbKBsRVkePCePcx24oRA==", ""},
	{"", "", "no node id"},
	{"Steam", "", "no node id"},
	{"ns=3;Steam", "", "no node id"},
	{"ns=3;s=", "", "no node id"},
	{"ns=3,s=Steam", "", "no node id"},
	{"ns=1;i=4294967296", "", "no node id"},
	{"b=\r", "", "no node id"},
	{"ns=1;b=*", "", "no node id"},
	{"ns=65536;i=1", "", "namespace 65536"},
}

func TestNodeIDs(t *testing.T) {
	for _, c := range nodeIDs {
		node, err := ParseNodeID(c.text)
		if mustSay(t, err, c.mistake); err != nil {
			continue
		}
		got, err := node.resolve([]string{"http://opcfoundation.org/UA/", "urn:a;b", "http://www.siemens.com/simatic-s7-opcua"})
		if err != nil || got.String() != c.onServer {
			t.Errorf("%s is %v (%v), want %s", c.text, got, err, c.onServer)
		}
	}
}

func FuzzParseNodeID(f *testing.F) {
	for _, c := range nodeIDs {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		node, err := ParseNodeID(text)
		if err != nil {
			return
		}
		if again, err := ParseNodeID(node.String()); err != nil || again != node {
			t.Fatalf("%q prints as %q, which reads as %q (%v)", text, node, again, err)
		}
		if _, err := node.resolve([]string{"", node.uri}); err != nil {
			t.Fatalf("%q does not resolve: %v", text, err)
		}
	})
}

const emptyHash = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"

func TestFingerprints(t *testing.T) {
	const grouped = "E3:B0:C4:42:98:FC:1C:14:9A:FB:F4:C8:99:6F:B9:24:27:AE:41:E4:64:9B:93:4C:A4:95:99:1B:78:52:B8:55"
	for _, text := range []string{emptyHash, grouped, "SHA256:" + emptyHash, strings.ReplaceAll(grouped, ":", " ")} {
		if got, err := ParseFingerprint(text); err != nil || got.String() != grouped {
			t.Errorf("%s reads as %v (%v)", text, got, err)
		}
	}
	for text, want := range map[string]string{emptyHash[:40]: "SHA-1", emptyHash[1:]: "64 hex", emptyHash + "00": "64 hex", "": "64 hex"} {
		_, err := ParseFingerprint(text)
		mustSay(t, err, want)
	}
}

func FuzzParseFingerprint(f *testing.F) {
	f.Add(emptyHash)
	f.Fuzz(func(t *testing.T, text string) {
		pin, err := ParseFingerprint(text)
		if again, _ := ParseFingerprint(pin.String()); again != pin || err == nil && len(text) < len(emptyHash) {
			t.Fatalf("%q reads as %v", text, pin)
		}
	})
}

func FuzzCheckEndpoint(f *testing.F) {
	for _, text := range []string{"opc.tcp://plc", "opc.tcp://[::1]:4840/UA/Server", "opc.tcp://user:secret@plc", "opc.tcp://plc:0"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		err := CheckEndpoint(text)
		if err == nil && !strings.HasPrefix(strings.ToLower(text), "opc.tcp://") || err != nil && strings.Contains(err.Error(), "secret") {
			t.Fatalf("%q: %v", text, err)
		}
	})
}

// FuzzValues gives a point whatever the library can decode.
func FuzzValues(f *testing.F) {
	for _, seed := range []*ua.Variant{ua.MustVariant(int16(-3)), ua.MustVariant([]float32{1}), ua.MustVariant("a"), ua.MustVariant(true)} {
		wire, _ := seed.Encode()
		f.Add(wire, true, uint8(3))
		f.Add(wire, false, uint8(200))
	}
	f.Fuzz(func(t *testing.T, wire []byte, indexed bool, bit uint8) {
		v := &ua.Variant{}
		if !decodes(v, wire) {
			return
		}
		var p Point
		if indexed {
			p.Index = new(0)
		}
		if bit < 64 {
			p.Bit = new(int(bit))
		}
		if value, err := p.decode(v); err == nil && p.Bit != nil && value != 0 && value != 1 {
			t.Fatalf("bit %d of %v is %v", bit, v.Value(), value)
		}
		new(Node).describe(&ua.DataValue{Value: v}, &ua.DataValue{Value: v})
	})
}

// decodes keeps the fuzzer to our code: the library panics on a negative length, and allocates for a huge one.
func decodes(v *ua.Variant, wire []byte) (ok bool) {
	defer func() { _ = recover() }()
	if len(wire) == 0 || ua.TypeID(wire[0]&0x3f) > ua.TypeIDString || wire[0]&ua.VariantArrayDimensions != 0 {
		return false
	}
	_, err := v.Decode(wire)
	return err == nil
}
