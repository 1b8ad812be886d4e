import chukji


def test_a_handle_is_the_record_that_another_file_defines(write):
    write(
        {
            "user.c": "struct ring; int get(struct ring *, int);\n"
            "int first(struct ring *r) { return get(r, 0); }",
            "ring.c": "struct ring { int data[4]; };\n"
            "int get(struct ring *r, int i) { return r->data[i & 3]; }\n"
            "int past(struct ring *r) { return r[1].data[0]; }\n",
        }
    )
    report = chukji.check(["user.c", "ring.c"], library=True)
    assert [(check.line, check.kind) for check in report.checks if check.is_open] == [(3, "out-of-bounds")]
