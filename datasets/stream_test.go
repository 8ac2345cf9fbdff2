package datasets_test

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/simplifiedchinese"

	"github.com/redband-rail/redband/datasets"
	kit "github.com/redband-rail/redband/internal/testkit"
)

// streamed describes each row by its section and its tp1_i, and each bad line by its error.
func streamed(r io.Reader, each func(string)) error {
	return datasets.Stream("feed", r, datasets.ReadOptions{}, func(string) {}, func(b *datasets.Batch, err error) error {
		if err != nil {
			each(err.Error())
			return nil
		}
		for row, amperes := range kit.Must(b.Numbers("tp1_i")) {
			each(fmt.Sprint(kit.Must(b.Strings("section"))[row], " ", amperes))
		}
		return nil
	})
}

func TestAFeedIsAnsweredLineByLine(t *testing.T) {
	r, w := io.Pipe()
	answers := make(chan string)
	go func() {
		answers <- fmt.Sprint(streamed(r, func(answer string) { answers <- answer }))
	}()
	for _, step := range [][2]string{
		{"time,section,tp1_i (mA)\r\n1773518700,A1,329\r\n", "A1 0.329"},
		{encode(simplifiedchinese.GB18030, "1773518701,上行一段,-9999\r\n"), "上行一段 NaN"},
		{"1773518702,\"A1\r\n", "feed: line 4: the quote in cell 2 is not closed"},
		{"1773518703,A1,3x9\r\n", `feed: row 4 (line 5), column tp1_i: "3x9" is not a number`},
		{"time,section,tp1_i (mA)\r\n1773518704,A1,0.4 A\r\n", "A1 0.4"},
	} {
		kit.Must(io.WriteString(w, step[0]))
		if got := <-answers; !strings.HasPrefix(got, step[1]) {
			t.Errorf("%q gave %q, want %q", step[0], got, step[1])
		}
	}
	if _ = w.Close(); <-answers != "<nil>" {
		t.Error("the feed ended with an error")
	}
}

func TestStreamReadsEveryFormat(t *testing.T) {
	const table = "section,tp1_i\nA1,0.25\nA2,0.5\n"
	contents := []string{gzipped(table), `{"section":"A1","tp1_i":0.25}` + "\n" + `{"x":1,"section":"A2","tp1_i":"500 mA"}`}
	for _, format := range formats {
		contents = append(contents, string(kit.Must(os.ReadFile(rewrite(t.TempDir(), format, kit.Whole(kit.Text(table)))))))
	}
	for _, content := range contents {
		var got []string
		if err := streamed(strings.NewReader(content), func(row string) { got = append(got, row) }); err != nil || !slices.Equal(got, []string{"A1 0.25", "A2 0.5"}) {
			t.Errorf("%.20q gave %q, %v", content, got, err)
		}
	}
}
