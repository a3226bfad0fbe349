// @suite: tracking parameters are dropped, and the rest sorted
// @scope: recv
sub test_query {
  set req.url = "/news?sort=new&utm_medium=mail&page=2";
  testing.call_subroutine("normalize");
  assert.equal(req.url, "/news?page=2&sort=new");
}
