include "early settings";
include "snippets";
include "settings";
