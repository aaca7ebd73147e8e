package ingest

import (
	"encoding/xml"
	"errors"
	"io"

	"github.com/sysrisk/sysrisk/internal/ingest/sdmx"
)

// euroRatesSpace is the namespace of the ECB's files of reference rates, which are not SDMX.
const euroRatesSpace = "/eurofxref"

// euroRatesGrid gives each currency the id that it has in the ECB's CSV.
func euroRatesGrid(text []byte) (*grid, error) {
	decoder := sdmx.NewXMLDecoder(text)
	records := newRecordBuilder()
	var days []string // of the open elements
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return records.finish()
		}
		if err != nil {
			return nil, refuse("the XML is damaged or cut off (%v): download it again", err)
		}
		switch element := token.(type) {
		case xml.EndElement:
			days = days[:len(days)-1]
		case xml.StartElement:
			if len(days) == maxDepth {
				return nil, tooLarge(maxDepth, "levels of nesting")
			}
			if currency := sdmx.XMLAttribute(element, "currency"); currency != "" && len(days) > 0 {
				err = records.addFields([]field{{"series", currency}, {"date", days[len(days)-1]}, {"value", sdmx.XMLAttribute(element, "rate")}})
			}
			days = append(days, sdmx.XMLAttribute(element, "time"))
		}
		if err != nil {
			return nil, err
		}
	}
}
