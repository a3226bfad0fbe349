include "early settings";
include "snippets";
include "settings";
include "default key";

# Purging everything changes the generation, and with it every key.
set req.hash += req.vcl.generation;
