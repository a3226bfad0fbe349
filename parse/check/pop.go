package check

import "strings"

// tlsShieldPrefix opens the name of a shield director that is reached over TLS.
const tlsShieldPrefix = "ssl_"

// shieldNamed returns the POP of a director that has a name such as ssl_shield_iad_va_us.
func shieldNamed(director string) (pop string, ok bool) {
	shield, ok := strings.CutPrefix(strings.TrimPrefix(director, tlsShieldPrefix), "shield_")
	if !ok {
		return "", false
	}
	return popCode(shield), true
}

// popCode returns the code of the POP that a shield's name stands for. Most
// names open with it, as iad-va-us does; the older ones name a city instead.
func popCode(shield string) string {
	name := strings.Join(nameParts(shield), "-")
	for _, old := range cityShields {
		if name == old.name {
			return old.code
		}
	}
	letters := strings.ReplaceAll(name, "-", "") + "xxx"
	return strings.ToUpper(letters[:3])
}

// nameParts splits a name at anything but letters and digits, and lowers its case.
func nameParts(name string) []string {
	return strings.FieldsFunc(strings.ToLower(name), isNotAlphanumeric)
}

// cityShields lists the names whose first three letters are not their code.
var cityShields = [...]struct{ name, code string }{
	{"auckland-akl", "AKL"},
	{"brisbane-au", "BNE"},
	{"copenhagen-dk", "CPH"},
	{"dallas-tx-us", "DFW"},
	{"hongkong-hk", "HKG"},
	{"london-city-uk", "LCY"},
	{"london-uk", "LHR"},
	{"osaka-jp", "ITM"},
	{"stockholm-bma", "BMA"},
	{"tokyo-jp2", "NRT"},
	{"wellington-wlg", "WLG"},
}
