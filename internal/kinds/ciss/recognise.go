package ciss

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/sysrisk/sysrisk/internal/monitor"
)

// class is what a daily series quotes.
type class int

const (
	unclassified class = iota
	// gauge is high under stress as it stands, like a spread or an implied volatility.
	gauge
	bookToPrice
	priceToBook
	safeRate
	fundingRate
	governmentYield
	corporateYield
	otherRate
	bondPrice
	exchangeRate
	bankShares
	shares
	commodity
	// volume is an amount traded, and slope a spread along the yield curve. Neither
	// has an end that always means stress.
	volume
	slope
	// intraday is a day's open, high or low, which repeats what its close says.
	intraday
)

func words(pattern string) *regexp.Regexp { return regexp.MustCompile(`\b(?:` + pattern + `)\b`) }

const currencies = `usd|eur|jpy|gbp|chf|cad|aud|nzd|sek|nok|dkk|pln|czk|huf|ron|try|rub|cny|cnh|hkd|sgd|krw|inr|idr|thb|myr|php|brl|mxn|clp|cop|zar|ils|sar|aed`

var (
	bankWords  = words(`\w*banks?|banking|financials?|insur\w+|bkx|kbw|sx7[ep]|xlf|itraxx fin\w*`)
	moneyWords = words(`ted|\w*ibor|ois|cp|commercial paper|interbank|money|repo|funding|tedrate`)
	shareWords = words(`vix\w*|vstoxx|vdax|v2x|vxo\w*|equit\w+|shares?|stocks?`)
	fxWords    = words(`fx|forex|exchange rates?|tipo de cambio|taux de change|wechselkurs|currency|exr|dex[a-z]{4}|dxy|dtwex\w*|n?eer|(?:` + currencies + `)(?: per | to | )?(?:` + currencies + `)`)
	// publishers are named in titles, and say nothing of what is quoted.
	publishers   = words(`(?:central|reserve|national|world) bank|bank of \w+|\w*(?:bundes|riks|national|norges )bank`)
	spreadWords  = words(`spreads?|oas|cds|itraxx|cdx|move|bonds?|baml\w+|(?:baa|aaa)10y`)
	indexedWords = words(`real|inflation|indexed|linked|tips`)
	tenorWords   = regexp.MustCompile(`(\d+) ?(?:y|yr|years?)\b|\bdgs(\d+)\b`)
)

// vocabulary is tried in order, on the words of a series' id, title and units. It has
// the terms of the markets, and the common codes of FRED and the ECB.
var vocabulary = []struct {
	class class
	words *regexp.Regexp
}{
	{volume, words(`volumes?|turnover|open interest`)},
	{intraday, regexp.MustCompile(`^(?:\w+ )*(?:open|high|low) *$`)},
	{slope, words(`slope|term spread|t10y[23]\w*|2s10s|breakeven|t\d+yie`)},
	{bookToPrice, words(`book (?:to )?(?:price|market)|btm`)},
	{priceToBook, words(`(?:price|market) (?:to )?book|pb|p b|ptb`)},
	{gauge, words(`spreads?|oas|cds|itraxx|cdx|ted|tedrate|vix\w*|vxo\w*|vstoxx|vdax|v2x|move|vol|volatility|stress|ciss|baml[ch]0a\w+|(?:baa|aaa)10y`)},
	{fundingRate, words(`\w*ibor\w*|bbsw|cdor|cp|d?cp[fn]\d\w*|commercial paper|interbank|cd rate`)},
	{safeRate, words(`t?bills?|tbill\w*|dtb\d\w*|dgs\d+mo|bubill|treasury .*\d+ ?(?:m|months?)|\d+ ?(?:m|months?) treasury|ois|sofr|estr|eonia|sonia|saron|tona|effr|dff|fed(?:eral)? funds|overnight|policy rate|bank rate|repo`)},
	{corporateYield, words(`d?[ab]aa|bbb|aa|corporates?|corp|high yield|investment grade|hy|ig`)},
	{governmentYield, words(`treasury|treasuries|dgs\d+|bunds?|gilts?|btp|oat|jgb|bonos|government|govt?|sovereign|yields?|[a-z]*\d+ ?(?:y|yr|years?)`)},
	{exchangeRate, fxWords},
	{otherRate, words(`rates?|swaps?|per ?cent|pct`)},
	{bondPrice, words(`bonds?|treasury|treasuries|bunds?|gilts?|corporates?|govt?|government|sovereign|iboxx`)},
	{bankShares, bankWords},
	{commodity, words(`oil|brent|wti|dcoil\w+|gold|copper|gas|commodit\w+`)},
	{shares, words(`equit\w+|shares?|stocks?|sp ?500|s p|spx|spy|nasdaq\w*|dow|djia|\w*stoxx\w*|dax|cac\w*|ftse\w*|nikkei\w*|topix|msci|ibex\w*|omx\w*|smi|tsx|asx\w*|hang seng|kospi`)},
}

var notWords = regexp.MustCompile(`[^\pL\pN]+`)

// quoted is an offer with what it is taken for.
type quoted struct {
	monitor.Offer
	text  string
	class class
	// guessed says that its name gave no clue.
	guessed bool
	shape   shape
}

// shape sums up the values of a series.
type shape struct {
	least, most, median float64
	// volatility is that of the daily log changes, or NaN unless all values are positive.
	volatility float64
	// still is the share of days without a change.
	still float64
	// persistence is the correlation of each value with the one before.
	persistence float64
}

func shapeOf(values []float64) shape {
	sorted := slices.Sorted(slices.Values(values))
	s := shape{least: sorted[0], most: sorted[len(sorted)-1], median: sorted[len(sorted)/2], volatility: math.NaN()}
	var changes []float64
	for t := 1; t < len(values); t++ {
		changes = append(changes, math.Log(values[t]/values[t-1]))
		if values[t] == values[t-1] {
			s.still += 1 / float64(len(values)-1)
		}
	}
	s.persistence = stat.Correlation(values[1:], values[:len(values)-1], nil)
	if s.least > 0 {
		s.volatility = stat.StdDev(changes, nil)
	}
	return s
}

const (
	// highestRate is above the median of nearly any interest rate in percent, and
	// below that of an index.
	highestRate = 50
	// usualRate is the same for a series of which only the values are known.
	usualRate = 20
	// currencyVolatility parts floating currencies, which move about 0.6% a day,
	// from share indices, which move 1% or more.
	currencyVolatility = 0.008
	// leastPersistence parts prices and rates from their returns and changes.
	leastPersistence = 0.5
)

// allows reports whether the values can be those of a class.
func (s shape) allows(c class) bool {
	switch c {
	case safeRate, fundingRate, governmentYield, corporateYield, otherRate:
		return math.Abs(s.median) < highestRate
	case bondPrice, exchangeRate, bankShares, shares, commodity:
		// A price may hold a stray zero, which the index leaves out with a warning.
		return s.median > 0 && s.least > -s.median
	}
	return true
}

// guess goes by the values alone.
func (s shape) guess() class {
	switch {
	case s.persistence < leastPersistence:
		return unclassified
	case s.volatility < currencyVolatility:
		return exchangeRate
	case math.Abs(s.median) < usualRate:
		return otherRate
	case s.least > 0:
		return shares
	}
	return unclassified
}

// recognise says what an offer quotes: by its words if its values agree, and else by its values.
func recognise(offer monitor.Offer) quoted {
	text := strings.ToLower(offer.Label() + " " + offer.Title + " " + offer.Units)
	text = publishers.ReplaceAllString(notWords.ReplaceAllString(text, " "), " ")
	q := quoted{Offer: offer, text: text, shape: shapeOf(offer.Record.Values)}
	for _, entry := range vocabulary {
		if entry.words.MatchString(text) && q.shape.allows(entry.class) {
			q.class = entry.class
			return q
		}
	}
	q.class = q.shape.guess()
	q.guessed = true
	return q
}

// years is the maturity that the name of a nominal yield gives, or 0.
func (q quoted) years() int {
	found := tenorWords.FindStringSubmatch(q.text)
	if found == nil || indexedWords.MatchString(q.text) {
		return 0
	}
	years, _ := strconv.Atoi(found[1] + found[2]) // Too many digits are no maturity.
	return years
}

// segment names the market of a gauge or a valuation.
func (q quoted) segment(otherwise string) string {
	switch {
	case moneyWords.MatchString(q.text):
		return moneySegment
	case bankWords.MatchString(q.text):
		return bankSegment
	case shareWords.MatchString(q.text):
		return equitySegment
	case fxWords.MatchString(q.text):
		return fxSegment
	case spreadWords.MatchString(q.text):
		return bondSegment
	}
	return otherwise
}
