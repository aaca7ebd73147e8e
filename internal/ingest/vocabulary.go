package ingest

import (
	"strings"
	"unicode"

	"github.com/sysrisk/sysrisk/internal/series"
)

// normal returns the form in which names are looked up: only letters and
// digits, in lower case.
func normal(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// byWord inverts lists of words that spaces separate.
func byWord[T comparable](lists map[T]string) map[string]T {
	meanings := map[string]T{}
	for meaning, words := range lists {
		for word := range strings.FieldsSeq(words) {
			meanings[word] = meaning
		}
	}
	return meanings
}

func wordSet(words string) map[string]bool { return byWord(map[bool]string{true: words}) }

// dateRank says how surely a name means the dates of the values.
type dateRank int

const (
	rankNone dateRank = iota
	rankYear
	rankLikely // only if the column holds dates: a month may hold 1 to 12
	rankSure
)

var dateRanks = byWord(map[dateRank]string{
	rankSure: "date dates observationdate obsdate timeperiod sasdate refdate datum fecha",
	rankLikely: "time period month quarter week day datetime timestamp data dt ds yearmonth yyyymm zeit zeitraum monat quartal periode période periodo " +
		"weekending weekended weekend weekstart weekstarting weekbeginning weekcommencing periodend periodending periodstart quarterend quarterending monthend",
	rankYear: "year yr jahr année annee año ano anno",
})

// role is what the name of a column suggests that it holds.
type role int

const (
	roleUnknown role = iota
	roleValue
	roleSeries // names the whole series
	roleKey    // names one dimension of it
	roleName   // a title if another column has the id, else a key
	roleTitle
	roleUnit
	roleMultiplier
	roleFrequency
	roleAttribute
	roleIndex
	roleDatePart
)

var roles = byWord(map[role]string{
	roleValue:  "value values obsvalue observationvalue val wert valeur valor valore värde",
	roleSeries: "series seriesid serieskey seriescode timeserieskey key mnemonic uniqueid vector",
	roleKey: "id code ticker symbol isin cusip permno gvkey variable indicator country countryiso3code iso iso2 iso3 iso2c iso3c " +
		"location geo refarea region state entity subject measure sector industry rating tenor maturity bank firm company item",
	roleName:       "name seriesname",
	roleTitle:      "title label description seriestitle seriesdescription",
	roleUnit:       "unit units unitmeasure uom einheit",
	roleMultiplier: "unitmult unitmultiplier multiplier powercodecode",
	roleFrequency:  "freq frequency",
	roleAttribute: "note notes remark remarks footnote footnotes footnotecodes flagcodes source currency decimals decimal obsconf obscom obsprebreak " +
		"dataflow structure structureid structurename action lastupdate lastupdated updated realtimestart realtimeend vintage releasedate " +
		"titlecompl timeformat collection unitcode powercode referenceperiod referenceperiodcode attribute time weekday dayofweek",
	roleIndex:    "x 1 unnamed0 index row rownames no nr",
	roleDatePart: "year month quarter day",
})

func roleOf(name string) role {
	// BIS writes FREQ:Frequency.
	code, _, _ := strings.Cut(name, ":")
	word := normal(name)
	if role, ok := roles[word]; ok {
		return role
	}
	if role, ok := roles[normal(code)]; ok {
		return role
	}
	for _, suffix := range []string{"flag", "flags", "status", "comment", "comments"} {
		if strings.HasSuffix(word, suffix) {
			return roleAttribute
		}
	}
	for _, suffix := range []string{" code", "_code", " id", "_id"} {
		if strings.HasSuffix(strings.ToLower(name), suffix) {
			return roleKey
		}
	}
	return roleUnknown
}

// topic is what a row of metadata tells, by its label.
type topic int

const (
	topicNone topic = iota
	topicSummary
	topicOther
	topicID
	topicTitle
	topicUnits
	topicMultiplier
	topicFrequency
	topicTransform
)

var topics = byWord(map[topic]string{
	topicSummary:    "total totals grandtotal sum summe gesamt mean average avg median min max minimum maximum count stdev",
	topicOther:      "factors decimals dezimalstellen dimension currency source quelle note notes comment kommentar seriesstart seriesend noobs collectionmonth lastupdate lastupdated fuente notas númerosecuencial aliasdelaserie",
	topicID:         "seriesid serieskey seriescode cdid mnemonic nombredelaserie",
	topicTitle:      "title description seriesdescription seriestitle nameoftimeseries titel descripcióndelaserie",
	topicUnits:      "unit units einheit descripcióndelasunidades",
	topicMultiplier: "multiplier unitmultiplier",
	topicFrequency:  "frequency frequenz frecuencia",
	topicTransform:  "transform transformation tcode tcodes",
})

var frequencyWords = byWord(map[series.Frequency]string{
	series.Daily:      "d b daily",
	series.Weekly:     "w weekly",
	series.Monthly:    "m month monthly",
	series.Quarterly:  "q quarter quarterly",
	series.Semiannual: "h s semiannual",
	series.Annual:     "a y annual yearly",
})

// frequencyIn reads texts such as Q and "Weekly, Ending Friday".
func frequencyIn(text string) series.Frequency {
	if end := strings.IndexAny(text, ",:("); end >= 0 {
		text = text[:end]
	}
	return frequencyWords[normal(text)]
}
