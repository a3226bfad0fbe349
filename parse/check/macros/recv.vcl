declare local var.fastly_req_do_shield BOOL;
if (req.restarts == 0) {
  # A shield finds the timer that the edge started.
  if (req.http.X-Timer) {
    set req.http.X-Timer = req.http.X-Timer ",VS0";
  } else {
    set req.http.X-Timer = "S" time.start.sec "." time.start.usec_frac ",VS0";
  }
  set var.fastly_req_do_shield = true;
}
include "early settings";
include "snippets";
include "default backend";
include "settings";
include "shields";
