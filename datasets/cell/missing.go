package cell

import (
	"math"
	"slices"
	"strings"
	"unicode"
)

// IsEmpty knows the ways in which pandas, R, SQL and Excel write an empty cell.
func IsEmpty(text string) bool {
	if len(text) > 4 {
		return false
	}
	for _, word := range [...]string{"", "na", "n/a", "#n/a", "<na>", "nan", "null", "?"} {
		if len(word) == len(text) && strings.EqualFold(word, text) {
			return true
		}
	}
	return false
}

// IsPlaceholder reports whether a cell holds a dash or a spreadsheet's error, which is never a value.
func IsPlaceholder(text string) bool {
	if text == "" {
		return false
	}
	if strings.Trim(text, "-–—―−－_./\\*#?") == "" {
		return true
	}
	return slices.Contains(placeholders, strings.ToLower(text)) || strings.HasPrefix(text, "Err:")
}

var placeholders = []string{
	"#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!", "#spill!", "#calc!", "#error!", "#getting_data", "#na",
	"#nv", "#wert!", "#bezug!", "#zahl!", "#н/д", "#дел/0!", "#знач!",
	`\n`, "-nan", "+nan", "nan(ind)", "-nan(ind)", "1.#qnan", "-1.#qnan", "1.#ind", "-1.#ind", "1.#inf", "-1.#inf", "nat",
}

// A logger's message is known by any one of these words, as in "I/O Timeout", "Comm Fail" or "Bad Input".
var troubleWords = strings.Fields(`bad badinput comm commfail configure disconnected empty err error fail failed failure
	fault invalid lost missing nil nodata none null offline ol outofrange over overflow overload overrange ovf
	questionable shutdown stale timeout unavailable undef undefined under underflow underrange unknown void`)

var troublePhrases = []string{
	"n a", "n d", "nd", "n v", "k a", "blank", "open", "burnout", "scan off", "intf shut", "pt created", "timed out", "out of range",
	"out of serv", "out of service", "no data", "no value", "no signal", "no sample", "no result", "no reading", "no response",
	"not available", "not connect", "not connected", "not measured", "not recorded", "not applicable",
	"无", "空", "无效", "无数据", "无效值", "无效数据", "无信号", "缺失", "缺测", "未采集", "异常", "故障", "错误", "超时", "离线", "断线",
	"中断", "通信中断", "通讯中断", "通信故障", "通讯故障", "通信异常", "超量程", "нет данных", "ошибка",
}

// NoValue reports whether a cell among numbers says that it has none: it is empty, a placeholder, or
// a logger's word such as Bad or No Data. Among labels such a word is a label.
func NoValue(text string) bool {
	if IsEmpty(text) || IsPlaceholder(text) {
		return true
	}
	if len(text) > 40 || strings.ContainsAny(text, "0123456789") {
		return false
	}
	words := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) })
	if slices.Contains(troublePhrases, strings.Join(words, " ")) {
		return true
	}
	return slices.ContainsFunc(words, func(word string) bool { return slices.Contains(troubleWords, word) })
}

// IsSentinel reports whether a number is one that loggers write for no value, such as -9999.
func IsSentinel(x float64) bool {
	if math.Abs(x) < 99 {
		return false
	}
	same := func(code float64) bool { return float32(code) == float32(x) }
	return math.Abs(x) >= 1e30 || slices.ContainsFunc(sentinels, same)
}

var sentinels = []float64{
	-99, -99.9, -99.99, -999, -999.9, -999.99, -999.25, -9999, -9999.9, -9999.99, -99999, -999999, -9999999, -6999, -7999, -8888,
	9999, 9999.9, 99999, 999999, -32767, -32768, 32767, 65535, math.MinInt32, math.MaxInt32, math.MaxUint32,
}

// Words are what the user named as standing for no value.
type Words struct {
	texts   []string
	numbers []float64
}

// ParseWords reads a list such as "Bad,-9999".
func ParseWords(list string) Words {
	var w Words
	for word := range strings.SplitSeq(list, ",") {
		if word = strings.TrimSpace(word); word == "" {
			continue
		}
		w.texts = append(w.texts, word)
		if x, ok := Point.Read(word); ok {
			w.numbers = append(w.numbers, x)
		}
	}
	return w
}

// Any reports whether there is a word at all.
func (w *Words) Any() bool { return len(w.texts) > 0 }

// HasText reports whether a cell is one of the words, in any case, or spells one of the numbers.
func (w *Words) HasText(text string) bool {
	for _, word := range w.texts {
		if len(word) == len(text) && strings.EqualFold(word, text) {
			return true
		}
	}
	if len(w.numbers) == 0 {
		return false
	}
	x, ok := Point.Read(text)
	return ok && slices.Contains(w.numbers, x)
}

// HasNumber reports whether x is one of the numbers, also after it was stored as a float32.
func (w *Words) HasNumber(x float64, single bool) bool {
	for _, code := range w.numbers {
		if code == x || single && float32(code) == float32(x) {
			return true
		}
	}
	return false
}
