package dates

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/sysrisk/sysrisk/internal/series"
)

// months are in English, German, French, Spanish, Italian, Portuguese, Dutch,
// Swedish, Danish, Norwegian, Finnish and Polish.
var months = func() map[string]int {
	byName := map[string]int{}
	for i, names := range []string{
		"jan january januar jän jänner janv janvier ene enero gen gennaio janeiro januari jaenner tammikuu styczeń stycznia",
		"feb february februar fév févr février febrero febbraio fev fevereiro februari fevr fevrier febr feber helmikuu luty lutego",
		"mar march mär märz mrz mars marzo março mrt maart maerz marco marts maaliskuu marzec marca",
		"apr april avr avril abr abril aprile huhtikuu kwiecień kwietnia",
		"may mai mayo mag maggio maio mei maj toukokuu maja",
		"jun june juni juin junio giu giugno junho kesäkuu czerwiec czerwca",
		"jul july juli juil juillet julio lug luglio julho juill heinäkuu lipiec lipca",
		"aug august août ago agosto augustus aout augusti elokuu sierpień sierpnia",
		"sep sept september septembre septiembre set settembre setembro setiembre syyskuu wrzesień września",
		"oct october okt oktober octobre octubre ott ottobre out outubro lokakuu październik października",
		"nov november novembre noviembre novembro marraskuu listopad listopada",
		"dec december dez dezember déc décembre dic diciembre dicembre dezembro decembre desember joulukuu grudzień grudnia",
	} {
		for name := range strings.FieldsSeq(names) {
			byName[name] = i + 1
		}
	}
	return byName
}()

// fillers say nothing that the rest of a date doesn't.
var fillers = func() map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq("st nd rd th of de del mon tue wed thu fri sat sun monday tuesday wednesday thursday friday saturday sunday") {
		set[word] = true
	}
	return set
}()

var markers = map[string]series.Frequency{
	"w": series.Weekly, "m": series.Monthly, "q": series.Quarterly, "h": series.Semiannual, "s": series.Semiannual,
}

// periodWords name a kind of period, in the languages of the months.
var periodWords = func() map[string]series.Frequency {
	byWord := map[string]series.Frequency{}
	for f, names := range map[series.Frequency]string{
		series.Weekly:     "week wk woche kalenderwoche semaine semana settimana vecka",
		series.Monthly:    "month mon mo mm monat mois mes mês mese maand månad måned kuukausi miesiąc",
		series.Quarterly:  "quarter qtr qrt quartal vierteljahr vj trimestre trim kwartaal kvartal kv kwartał",
		series.Semiannual: "half halfyear semester semestre sem halbjahr hj halvår",
	} {
		for name := range strings.FieldsSeq(names) {
			byWord[name] = f
		}
	}
	return byWord
}()

// markerOf also knows the T of trimestre and the K of kvartal.
func markerOf(word string) series.Frequency {
	if word == "t" || word == "k" {
		return series.Quarterly
	}
	return cmp.Or(markers[word], periodWords[word])
}

// ordinals follow the number of a period or a day, as in "1er trimestre".
var ordinals = []string{"e", "er", "re", "ère", "ème", "eme", "o", "º", "ª", "do", "to"}

// words is a date cut into runs of digits and of letters.
type words struct {
	// shape has a letter for each run: n for one or two digits, Y for four,
	// 6 and 8 for as many, M for a month's name, P for a marker and R for I to IV.
	shape     [3]byte
	values    [3]int
	widths    [3]int
	count     int
	marker    series.Frequency
	separator rune // the only one used, or -1 if there are several
	ordinal   bool
}

func split(text string) (w words, ok bool) {
	// R puts an X before a column name that starts with a digit.
	text = strings.TrimPrefix(text, "X")
	for start := true; text != ""; start = false {
		end := strings.IndexFunc(text, func(r rune) bool { return r < '0' || r > '9' })
		if end == 0 {
			end = strings.IndexFunc(text, func(r rune) bool { return !unicode.IsLetter(r) })
		}
		if end < 0 {
			end = len(text)
		}
		if end > 0 {
			ok = w.add(text[:end])
		} else {
			end = 1
			ok = !start && w.separate(rune(text[0]))
		}
		if !ok {
			return w, false
		}
		text = text[end:]
	}
	return w, true
}

func (w *words) separate(r rune) bool {
	if w.separator == 0 {
		w.separator = r
	} else if w.separator != r {
		w.separator = -1
	}
	return strings.ContainsRune(" -/.,:_'", r)
}

func (w *words) add(word string) bool {
	const shapeByDigits = "?nn?Y?6?8"
	shape := byte('?')
	value := 0
	numeral := 0
	if word[0] > '9' {
		numeral = Roman(word)
		word = strings.ToLower(word)
	}
	switch {
	case word[0] <= '9' && len(word) < len(shapeByDigits):
		shape = shapeByDigits[len(word)]
		value = atoi(word)
	case fillers[word]:
		return true
	case months[word] > 0:
		shape = 'M'
		value = months[word]
	case markerOf(word) != "":
		shape = 'P'
		w.marker = markerOf(word)
	case 1 <= numeral && numeral <= 4:
		shape = 'R'
		value = numeral
	case w.count > 0 && w.shape[w.count-1] == 'n' && slices.Contains(ordinals, word):
		w.ordinal = true
		return true
	}
	if shape == '?' || w.count == len(w.shape) {
		return false
	}
	w.shape[w.count] = shape
	w.values[w.count] = value
	w.widths[w.count] = len(word)
	w.count++
	return true
}

func (w *words) stamp() (Stamp, bool) {
	a := w.values[0]
	b := w.values[1]
	c := w.values[2]
	shape := string(w.shape[:w.count])
	// 1.5e10 is a number.
	if w.ordinal && !strings.ContainsAny(shape, "MP") {
		return Stamp{}, false
	}
	switch shape {
	case "Y", "6", "8":
		return w.compact()
	case "Yn", "nY":
		return w.yearAndMonth()
	case "Ynn", "YMn":
		return day(a, b, c)
	case "nnY", "nnn":
		return w.open()
	case "nMY", "nMn":
		return w.inYear(2, func(y int) (Stamp, bool) { return day(y, b, a) })
	case "MnY", "Mnn":
		return w.inYear(2, func(y int) (Stamp, bool) { return day(y, a, b) })
	case "YM":
		return period(series.Monthly, a, b)
	case "MY", "Mn":
		return w.inYear(1, func(y int) (Stamp, bool) { return period(series.Monthly, y, a) })
	case "YPn", "YPR":
		return period(w.marker, a, c)
	case "YnP", "YRP":
		stamp, ok := period(w.marker, a, b)
		return stamp, ok && w.marker.Months() >= 3
	case "RPY":
		return period(w.marker, c, a)
	case "PRY":
		return period(w.marker, c, b)
	case "YR":
		return period(series.Quarterly, a, b)
	case "RY":
		return period(series.Quarterly, b, a)
	case "MMY":
		return monthSpan(c, a, b)
	case "YMM":
		return monthSpan(a, b, c)
	case "PnY", "Pnn":
		return w.inYear(2, func(y int) (Stamp, bool) { return period(w.marker, y, b) })
	case "nPY", "nPn":
		// 1Q20 is a quarter, but 20Q1 and 12M06 could be anything.
		stamp, ok := w.inYear(2, func(y int) (Stamp, bool) { return period(w.marker, y, a) })
		return stamp, ok && w.widths[0] == 1 && w.marker.Months() >= 3
	}
	return Stamp{}, false
}

// monthSpan reads a calendar quarter or half that is named by its first and last month.
func monthSpan(year, first, last int) (Stamp, bool) {
	for _, f := range []series.Frequency{series.Quarterly, series.Semiannual} {
		if last-first+1 == f.Months() && last%f.Months() == 0 {
			return period(f, year, last/f.Months())
		}
	}
	return Stamp{}, false
}

// inYear builds a date whose year, of two or four digits, is word i.
func (w *words) inYear(i int, build func(year int) (Stamp, bool)) (Stamp, bool) {
	stamp, ok := build(FullYear(w.values[i]))
	stamp.ShortYear = w.widths[i] == 2
	return stamp, ok && w.hasYear(i)
}

func (w *words) hasYear(i int) bool { return w.widths[i] == 2 || w.values[i] >= 1000 }

func (w *words) open() (Stamp, bool) {
	stamp := Stamp{Open: true, ShortYear: w.widths[2] == 2, parts: w.values}
	if !w.hasYear(2) || !strings.ContainsRune("-/.", w.separator) {
		return stamp, false
	}
	for _, order := range Orders {
		if _, ok := stamp.In(order); ok {
			return stamp, true
		}
	}
	return stamp, false
}

// compact reads 2020, 202001 and 20200131.
func (w *words) compact() (stamp Stamp, ok bool) {
	switch n := w.values[0]; w.shape[0] {
	case 'Y':
		stamp, ok = period(series.Annual, n, 1)
	case '6':
		stamp, ok = period(series.Monthly, n/100, n%100)
	default:
		stamp, ok = day(n/10000, n/100%100, n%100)
	}
	stamp.Bare = true
	return stamp, ok && w.separator == 0 && likelyYear(stamp.date)
}

// yearAndMonth wants two digits for the month, as 2020-1 may be a quarter and
// 2020.1 a fraction. 2020.0 is a year that pandas held as a float.
func (w *words) yearAndMonth() (stamp Stamp, ok bool) {
	year, month := 0, 1
	if w.shape[0] == 'n' {
		year = 1
		month = 0
	}
	if w.separator == '.' && year == 0 && w.values[1] == 0 && w.widths[1] == 1 {
		stamp, ok = period(series.Annual, w.values[0], 1)
	} else {
		stamp, ok = period(series.Monthly, w.values[year], w.values[month])
		ok = ok && strings.ContainsRune("-/.:_", w.separator) && (w.widths[month] == 2 || month == 0 && w.separator == '/')
	}
	stamp.Bare = w.separator == '.'
	return stamp, ok && likelyYear(stamp.date)
}

// likelyYear narrows the years for forms that other numbers share.
func likelyYear(d series.Date) bool {
	year := d.Time().Year()
	return 1600 <= year && year < 2200
}
