package datasets_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/redband-rail/redband/datasets"
	kit "github.com/redband-rail/redband/internal/testkit"
)

// asCSV returns a table as redband would write it, and its notes.
func asCSV(name, content string, options datasets.ReadOptions) (text, notes string, err error) {
	table, err := datasets.OpenReader(name, strings.NewReader(content), options)
	if err != nil {
		return "", "", err
	}
	var out strings.Builder
	w := datasets.NewCSVWriter(&out, table.Schema)
	err = errors.Join(table.Scan(nil, w.Write), w.Close())
	return out.String(), strings.Join(append(table.Notes, table.ScanNotes()...), "; "), err
}

// A kind is a file, the table that it means, and a part of the note that it earns. "" means that there is no note.
type kind struct{ content, want, note string }

func check(t *testing.T, options datasets.ReadOptions, kinds map[string]kind) {
	t.Helper()
	for name, k := range kinds {
		got, notes, err := asCSV("in.csv", k.content, options)
		if err != nil || got != k.want || !strings.Contains(notes, k.note) || k.note == "" && notes != "" {
			t.Errorf("%s: read %q with notes %q and error %v, want %q with %q", name, got, notes, err, k.want, k.note)
		}
	}
}

const (
	body   = "12.7,4.39,low\n25.3,2.02,ok\n19.9,2.8,ok\n11.5,3.1,low\n"
	series = "0,1.5,2\n1,2.5,3\n2,3.5,4\n3,4.5,5\n4,5.5,6\n5,6.5,7\n6,7.5,8\n7,8.5,9\n"
	plain  = "volts,amps,state\n" + body
)

func TestHeaders(t *testing.T) {
	const madeUp = "column_1,column_2,column_3\n"
	check(t, datasets.ReadOptions{}, map[string]kind{
		"none":             {body, madeUp + body, "not a header"},
		"none, rare label": {"13.1,3.3,high\n" + body, madeUp + "13.1,3.3,high\n" + body, "not a header"},
		"none, with gap":   {"1.5,2.5,\n1,2,3\n4,5,6\n", madeUp + "1.5,2.5,\n1,2,3\n4,5,6\n", "not a header"},
		"none, with ids":   {"S01,1,2\nS02,3,4\n", madeUp + "S01,1,2\nS02,3,4\n", "not a header"},
		"turbofan":         {"1 1 -0.0007  \n1 2 0.0019  \n", madeUp + "1,1,-0.0007\n1,2,0.0019\n", "not a header"},
		"plant":            {"   2.5e-01   3.6e+03\t4.5\n   2.4e-01   3.7e+03\t4.4\n", madeUp + "0.25,3600,4.5\n0.24,3700,4.4\n", "not a header"},
		"years":            {"town,2019,2020\nA,5,6\nB,7,8\n", "town,2019,2020\nA,5,6\nB,7,8\n", "--header none"},
		"pandas' numbers":  {"0,1,2\n5,6,7\n", "0,1,2\n5,6,7\n", ""},
		"only words":       {"a,b\nx,y\nz,y\n", "a,b\nx,y\nz,y\n", ""},
		"units":            {"volts,amps,state\n[V],(A),-\n" + body, plain, "units"},
		"no units":         {"volts,amps,state\n-,-,\n" + body, plain, "after line 2"},
		"groups":           {"Feed,,Result\n" + plain, plain, "line 2"},
		"equal in groups":  {"Feed,,Relay,\nU,I,U,I\n1,2,3,4\n5,6,7,8\n", "Feed U,Feed I,Relay U,Relay I\n1,2,3,4\n5,6,7,8\n", ""},
		"logger": {"TOA5,North,CR1000,7,CPU:x\nTIMESTAMP,RECORD,u,i\nTS,RN,Volts,mA\n,,Avg,Smp\n\"2026-03-01 08:00:00\",0,1.5,2\n\"2026-03-01 08:01:00\",1,NAN,3\n",
			"TIMESTAMP,RECORD,u,i\n2026-03-01 08:00:00,0,1.5,2\n2026-03-01 08:01:00,1,,3\n", "line 2"},
		"export details": {"Station,North\nRate,10\nu,i\n1.5,2\n2.5,3\n3.5,4\n4.5,5\n", "u,i\n1.5,2\n2.5,3\n3.5,4\n4.5,5\n", "line 3"},
		"settings":       {"File,A.CSV\nCh,CH-1,CH-2\nRange,100V,10V\nComment,,\nRatio,1.0,1.0\nTime,u,i\n" + series, "Time,u,i\n" + series, "above line 6"},
		"LabVIEW": {"Channels\t2\t\nUnit\tVolts\tAmps\nDelta_X\t1.0\t1.0\n***End***\t\t\nX\tu\ti\tComment\n" + strings.ReplaceAll(series, ",", "\t"),
			"X,u,i,Comment\n" + strings.ReplaceAll(series, "\n", ",\n"), "above line 5"},
		"our names second": {"电压,电流\nbg_tp1_v,bg_tp1_i\n150,0.3\n151,0.4\n", "bg_tp1_v,bg_tp1_i\n150,0.3\n151,0.4\n", "line 2"},
		"commented units":  {"#bg_tp1_v bg_tp1_i\n#V mA\n150 300\n151 400\n", "bg_tp1_v,bg_tp1_i\n150,0.3\n151,0.4\n", "from mA to A"},
		"aligned":          {"Feed volts  Read at\n1.5         2026-03-01 08:00\n2.5         2026-03-01 08:01\n", "Feed volts,Read at\n1.5,2026-03-01 08:00\n2.5,2026-03-01 08:01\n", ""},
		"psql":             {" volts | amps | state\n---+---+---\n" + strings.ReplaceAll(body, ",", " | ") + "(4 rows)\n", plain, "1 line of comment"},
		"DOS":              {plain + "\x1a", plain, ""},
		"summary":          {"t,u,i\n" + series + "Min,1.5,2\nMax:,8.5,9\n", "t,u,i\n" + series, "lines 10 to 11"},
		"max as a label":   {"k,u\nlow,1\nmid,2\nlow,3\nmax,4\n", "k,u\nlow,1\nmid,2\nlow,3\nmax,4\n", ""},
		"comments":         {"# one, two, three\n" + plain + "# restart\n", plain, "comment"},
		"NumPy":            {"# u i\n1.5 2\n2.5 3\n", "u,i\n1.5,2\n2.5,3\n", ""},
		"a column of #":    {"#,name\n#1,x\n#2,y\n", "#,name\n#1,x\n#2,y\n", ""},
		"R":                {"\"u\" \"kind\"\n\"1\" 1.5 \"a b\"\n\"2\" 2.5 \"c\"\n", "Unnamed: 0,u,kind\n1,1.5,a b\n2,2.5,c\n", "as R writes"},
		"R with names":     {"u,i\nNorth,1.5,2\nSouth,2.5,3\n", "Unnamed: 0,u,i\nNorth,1.5,2\nSouth,2.5,3\n", "as R writes"},
		"again":            {"volts,amps,state\nV,A,\n" + body + "\ufeffvolts,amps,state\nV,A,\n" + body, plain + body, "2 lines on which the header comes again"},
		"case and sign":    {"t,T,V-,V\n1,2,3,4\n", "t,T,V-,V\n1,2,3,4\n", ""},
		"JSON case":        {`{"t":1,"T":2}` + "\n" + `{"T":4,"t":3}`, "t,T\n1,2\n3,4\n", ""},
		"times":            {"time\n2026-03-01 08:00\n2026-03-01 08:01\n", "time\n2026-03-01 08:00\n2026-03-01 08:01\n", ""},
	})
	check(t, datasets.ReadOptions{Header: datasets.NoHeader}, map[string]kind{"words": {"x,y,z\nx,w,z\n", madeUp + "x,y,z\nx,w,z\n", ""}})
	check(t, datasets.ReadOptions{Header: 2}, map[string]kind{"numbers": {"a,b\n400,410\n1,2\n", "400,410\n1,2\n", ""}})
	_, _, err := asCSV("in.csv", "u,state\n1,5,ok\n1,7,ok\n2,5,low\n", datasets.ReadOptions{})
	kit.Refused(t, err, "line 1", "2 names", "3 cells")
	_, _, err = asCSV("in.csv", "u,i,state\nV,A,\n"+body+"u,i,state\nV,mA,\n"+body, datasets.ReadOptions{})
	kit.Refused(t, err, "line 8", "units differ")
}

func TestCells(t *testing.T) {
	check(t, datasets.ReadOptions{}, map[string]kind{
		"logger's words":  {"u,k\n1.5,a\nBad,a\nComm Fail,a\n—,a\n#REF!,a\n", "u,k\n1.5,a\n,a\n,a\n,a\n,a\n", "4 cells as missing, in u (4)"},
		"its own word":    {"u,k\n" + strings.Repeat("1.5,a\n2.5,a\nWARMUP,a\n", 3), "u,k\n" + strings.Repeat("1.5,a\n2.5,a\n,a\n", 3), "WARMUP"},
		"codes":           {"mode,gear\n11,1\nnone,R\n12,2\n", "mode,gear\n11,1\nnone,R\n12,2\n", ""},
		"labels":          {"u,state\n1,bad\n2,-\n3,NA\n", "u,state\n1,bad\n2,'-\n3,NA\n", ""},
		"sensor's code":   {"bg_tp1_v,other\n-9999,-9999\n150,1\n", "bg_tp1_v,other\n,-9999\n150,1\n", "1 cell as missing, in bg_tp1_v"},
		"per cent":        {"wet;u\n12,5 %;1\n7%;2\n", "wet,u\n12.5,1\n7,2\n", "wet (%)"},
		"one unit":        {"u,k\n120.5 mV,3A\n130 mV,5A\n", "u,k\n120.5,3A\n130,5A\n", "u (mV)"},
		"section names":   {"k,u\n1A,1\n2A,1\n3A,1\n4A,1\n5A,1\n6A,1\n7A,1\n8A,1\n", "k,u\n1A,1\n2A,1\n3A,1\n4A,1\n5A,1\n6A,1\n7A,1\n8A,1\n", ""},
		"other units":     {"a,b,c\n$1.5,290.5K,3G\n$2,291 K,5G\n", "a,b,c\n1.5,290.5,3G\n2,291,5G\n", "a ($), b (K)"},
		"some per cent":   {"wet,k\n12.5%,a\n0.3,a\n", "wet,k\n12.5,a\n0.3,a\n", "1 cell without a unit to be in %"},
		"padded, Fortran": {"u,i\n+  1.5,1.5D+03\n- 12.5,2.0D-01\n", "u,i\n1.5,1500\n-12.5,0.2\n", ""},
		"two units":       {"u,k\n120.5 mV,a\n2 V,a\n", "u,k\n0.1205,a\n2,a\n", "u (V)"},
		"header's unit":   {"U (mV),k\n1.5 V,a\n2,a\n", "U (mV),k\n1500,a\n2,a\n", "(mV)"},
		"inch marks":      {"u,note\n1,3/4\" bolt\n2,\"3/4\" nut\n", "u,note\n1,\"3/4\"\" bolt\"\n2,\"\"\"3/4\"\" nut\"\n", ""},
		"JSON numbers":    {`{"a":1.234,"b":"0,5"}` + "\n" + `{"a":"2,5","b":"1,5"}`, "a,b\n1.234,0.5\n2.5,1.5\n", ""},
		"late JSON key":   {strings.Repeat(`{"a":1}`+"\n", 3000) + `{"b":2}`, "a,b\n" + strings.Repeat("1,\n", 3000) + ",2\n", ""},
		"sheet numbers":   {workbook([]any{"a", "b"}, []any{1.234, "0,5"}, []any{2.345, "1,5"}), "a,b\n1.234,0.5\n2.345,1.5\n", ""},
	})
	check(t, datasets.ReadOptions{Missing: "oops, -1"}, map[string]kind{
		"named": {"u,state\n-1.0,OOPS\noops,ok\n2,ok\n", "u,state\n,\n,ok\n2,ok\n", "--missing"},
	})
}

func TestUnitsOfOurOwnColumns(t *testing.T) {
	const want = "bg_tp1_i,bg_tp9_main_v,bg_length_m\n0.3291,0.27,1162\n"
	check(t, datasets.ReadOptions{}, map[string]kind{
		"header":        {"BG TP1 I (mA),bg_tp9_main_mv,bg_length_km\n329.1,270,1.162\n", want, "bg_tp1_i from mA to A"},
		"row":           {"bg_tp1_i,bg_tp9_main_v,bg_length_m\nmA,mV,km\n329.1,270,1.162\n", want, "from km to m"},
		"third row":     {"bg_tp1_i,bg_tp9_main_v,bg_length_m\namps,volts,metres\nmA,mV,km\n329.1,270,1.162\n", want, "line 3 holds the units"},
		"cells":         {"bg_tp1_i,bg_tp9_main_v,bg_length_m\n329.1 mA,270mV,1.162 km\n", want, "bg_tp1_i (A)"},
		"station names": {"BG 功出电流（毫安）,bg_主轨出电压,bg_length_m\n329.1,0.27,1162\n", want, "from mA to A"},
		"JSON":          {`{"bg_tp1_i (mA)":329.1,"bg_tp9_main_v":"270 mV","bg_length_m":1162}`, want, "from mA to A"},
		"not ours":      {"Voltage (mV),length_km\n1,2\n", "Voltage (mV),length_km\n1,2\n", ""},
	})
	_, _, err := asCSV("in.csv", "bg_tp1_i,x\nV,V\n1,2\n", datasets.ReadOptions{})
	kit.Refused(t, err, "bg_tp1_i", "V, where A is expected")
}

func TestTheColumnsFile(t *testing.T) {
	for names, k := range map[string]kind{
		"volts\namps\nstate\n":                    {body, plain, "not a header"},
		"volts,amps,state":                        {"a,b,c\n" + body, plain, ""},
		"theirs,ours\nU 1,volts\n2,amps\n":        {"U 1,x,state\n" + body, plain, ""},
		"# north\nU 1 = volts\nx -> amps\nx2 = y": {"U 1,x,state\n" + body, plain, "renames x2, but"},
		"I1,bg_tp1_i,mA":                          {"I1,k\n329,a\n0.4 A,a\n", "bg_tp1_i,k\n0.329,a\n0.4,a\n", "from mA to A"},
		"I1 (mA)\tbg_tp1_i":                       {"I1 (mA),k\n329,a\n", "bg_tp1_i,k\n0.329,a\n", "from mA to A"},
		"```\n3,c\n```":                           {"a,b,b\n1,2,3\n", "a,b,c\n1,2,3\n", ""},
		"3,c":                                     {"a,b,b\n1,2,3\n", "a,b,c\n1,2,3\n", ""},
	} {
		check(t, datasets.ReadOptions{Columns: kit.File(t, "names.txt", names)}, map[string]kind{names: k})
	}
	_, _, err := asCSV("in.csv", plain, datasets.ReadOptions{Columns: kit.File(t, "names.txt", "a\nb\n")})
	kit.Refused(t, err, "2 names", "3 columns")
}

func zipped(files ...string) string {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for pair := range slices.Chunk(files, 2) {
		kit.Must(io.WriteString(kit.Must(archive.Create(pair[0])), pair[1]))
	}
	_ = archive.Close()
	return out.String()
}

func gzipped(content string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	kit.Must(io.WriteString(w, content))
	_ = w.Close()
	return out.String()
}

func TestCompressedFiles(t *testing.T) {
	check(t, datasets.ReadOptions{}, map[string]kind{
		"gzip": {gzipped(plain), plain, ""},
		"zip":  {zipped("__MACOSX/._a.csv", "x", "a.csv", plain), plain, ""},
	})
	_, _, err := asCSV("in.zip", zipped("a.csv", plain, "b.csv", plain), datasets.ReadOptions{})
	kit.Refused(t, err, "2 files", "a.csv, b.csv")
}

// handMade is a workbook of one sheet, written as ECMA-376 allows and not as one library does.
func handMade(sheet string) string {
	const relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	return zipped(
		"xl/workbook.xml", `<workbook xmlns:r="`+relations+`"><workbookPr date1904="1"/><sheets><sheet name="S" r:id="a"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="a" Target="/xl/s.xml"/><Relationship Id="b" Type="`+relations+`/styles" Target="styles.xml"/></Relationships>`,
		"xl/styles.xml", `<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>`,
		"xl/sharedStrings.xml", `<sst><si><r><t>si</t></r><r><t>te</t></r><rPh><t>no</t></rPh></si><si/><si><t>a&amp;b_x0021_</t></si></sst>`,
		"xl/s.xml", sheet)
}

func TestWorksheets(t *testing.T) {
	const top = `<?xml version="1.0"?><x:worksheet><x:sheetData><x:row><x:c t="s"><x:v>0</x:v></x:c><x:c t='inlineStr'><x:is><x:t><![CDATA[<u>]]></x:t></x:is></x:c></x:row>`
	const rows = `<row r="2"><c r="A2" t="s"><v>2</v></c><c r="B2"><f>1+1</f><v>2</v></c></row><!-- a > b --><row r="3"><c r="A3"/><c r="B3" s="1"><v>1</v></c></row>`
	const end = `</x:sheetData><mergeCells><mergeCell ref="A2:A3"/></mergeCells></x:worksheet>`
	check(t, datasets.ReadOptions{}, map[string]kind{
		"merged":    {handMade(top + rows + end), "site,<u>\na&b!,2\na&b!,1463\n", "merged cell"},
		"cut short": {handMade(strings.Replace(top, "<x:sheetData>", `<dimension ref="A1:B9"/><x:sheetData>`, 1) + rows + end), "site,<u>\na&b!,2\na&b!,1463\n", "row 9"},
	})
	for sheet, cause := range map[string]string{
		top + rows: "ends early",
		top + strings.Replace(rows, `<row r="3">`, `<row <r="3">`, 1) + end:      "broken XML",
		top + strings.Replace(rows, `</row>`, ``, 1) + end:                       "out of place",
		top + strings.Replace(rows, `<v>2</v></c></row>`, `</c></row>`, 1) + end: "cell B2: the formula has no stored value",
		top + strings.Replace(rows, `"s"><v>2`, `"s"><v>7`, 1) + end:             "no text number 7",
	} {
		_, _, err := asCSV("in.xlsx", handMade(sheet), datasets.ReadOptions{})
		kit.Refused(t, err, `sheet "S"`, cause)
	}
}

// encoding/csv writes the cells, over several blocks, and they must come back whatever the number of cores.
func TestBlocksAreCutBetweenRecords(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var out strings.Builder
	w := csv.NewWriter(&out)
	_ = w.Write([]string{"n", "note"})
	for row := range 3 * datasets.BatchRows {
		note := []byte("a....z")
		for i := 1; i < 5; i++ {
			note[i] = "\",\n x"[random.IntN(5)]
		}
		_ = w.Write([]string{strconv.Itoa(row), string(note)})
	}
	w.Flush()
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, cores := range []int{1, 5} {
		runtime.GOMAXPROCS(cores)
		if got, _, err := asCSV("in.csv", strings.ReplaceAll(out.String(), "\n", "\r\n"), datasets.ReadOptions{}); err != nil || got != out.String() {
			t.Errorf("with %d cores the table differs: %v", cores, err)
		}
	}
	_, _, err := asCSV("in.csv", out.String()+"1\n", datasets.ReadOptions{})
	kit.Refused(t, err, fmt.Sprintf("row %d (line %d)", 3*datasets.BatchRows+1, strings.Count(out.String(), "\n")+1))
}
