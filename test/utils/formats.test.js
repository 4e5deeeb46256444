import { expect } from "chai";
import fc from "fast-check";
import { frappe } from "frappino";

const { utils } = frappe;
const { add_to_date, fmt_money, format_date, format_datetime, get_time, time_diff_in_seconds, to_timedelta } = utils;

describe("times", () => {
  it("are added and compared as seconds", () => {
    expect(to_timedelta("9:30") + to_timedelta("00:45:00.5")).to.equal(36_900.5);
    expect([to_timedelta("2025-03-04 00:01:00"), to_timedelta(null), to_timedelta("12 am")]).to.deep.equal([60, 0, 0]);
    expect([time_diff_in_seconds("06:00", "22:00"), utils.time_diff_in_hours("17:30", "9:00")]).to.deep.equal([
      -57_600, 8.5,
    ]);
  });

  it("run on past midnight, until get_time brings them back", () => {
    const [late, early] = [add_to_date("23:30:00", { minutes: 45 }), add_to_date("00:10:00", { minutes: -30 })];
    expect([late, early]).to.deep.equal(["24:15:00.000000", "-00:20:00.000000"]);
    expect([get_time(late), get_time(early)]).to.deep.equal(["00:15:00.000000", "23:40:00.000000"]);
  });

  it("join a date to the microsecond", () => {
    fc.assert(
      fc.property(fc.integer({ min: 0, max: 86_400e6 - 1 }), (micros) => {
        const time = get_time(micros / 1e6);
        const joined = add_to_date("2025-03-30", { seconds: to_timedelta(time), as_datetime: true });
        expect([joined, time_diff_in_seconds(joined, "2025-03-30")]).to.deep.equal([
          `2025-03-30 ${time}`,
          micros / 1e6,
        ]);
      }),
    );
  });

  it("are refused where a date belongs, and when they are none", () => {
    expect(() => time_diff_in_seconds("2025-03-04 10:00", "09:00")).to.throw("Put a date before the time");
    expect(() => get_time("9:75")).to.throw("not a valid time");
    expect(() => get_time(null)).to.throw("needs a time");
  });
});

describe("periods", () => {
  it("shift a month's first day, but not by the index that map passes", () => {
    expect([utils.get_first_day("2025-01-31", 0, -1), utils.get_first_day("2025-01-31", { d_years: 1 })]).to.deep.equal(
      ["2024-12-01", "2026-01-01"],
    );
    expect(["2025-01-31", "2025-02-02"].map(utils.get_first_day)).to.deep.equal(["2025-01-01", "2025-02-01"]);
  });

  it("start a week on Sunday, and list days from Monday", () => {
    expect([utils.get_first_day_of_week("2025-03-15"), utils.get_last_day_of_week("2025-03-09")]).to.deep.equal([
      "2025-03-09",
      "2025-03-15",
    ]);
    expect(utils.get_weekdays().indexOf(utils.get_weekday("2025-03-16"))).to.equal(6);
  });
});

describe("formats", () => {
  it("take Unicode's patterns, Frappe's settings and strftime's", () => {
    const patterns = ["E d/mm/YYYY", "long", "d 'of' MMMM, ''yy", utils.DATE_FORMAT];
    expect(patterns.map((pattern) => format_date("2025-03-04", pattern))).to.deep.equal([
      "Tue 4/03/2025",
      "March 4, 2025",
      "4 of March, '25",
      "2025-03-04",
    ]);
    expect(format_datetime("2025-03-04 15:05:07.25", utils.DATETIME_FORMAT)).to.equal("2025-03-04 15:05:07.250000");
    expect(utils.format_time("15:05", "h:mm a")).to.equal("3:05 PM");
    expect(() => format_date("2025-03-04", "d of MMMM")).to.throw('unknown part "o"');
  });

  it("round money as Python does, and drop zeros beyond two places", () => {
    expect([0.125, 2.675, -0.004, 123456789012.345].map((amount) => fmt_money(amount))).to.deep.equal([
      "0.12",
      "2.67",
      "0.00",
      "123,456,789,012.35",
    ]);
    expect([fmt_money(1.5, 4), fmt_money(1.2346, 6), fmt_money(-1e5, 2, "INR", "#,##,###.##")]).to.deep.equal([
      "1.50",
      "1.2346",
      "INR -1,00,000.00",
    ]);
    expect(() => fmt_money(1, { format: "#.##" })).to.throw("no number format");
  });

  it("show money that reads back as the amount", () => {
    fc.assert(
      fc.property(fc.integer({ min: -1e14, max: 1e14 }), (cents) => utils.flt(fmt_money(cents / 100)) === cents / 100),
    );
  });

  it("show durations, lists and fields", () => {
    expect([90_061, 0, -60].map((seconds) => utils.format_duration(seconds))).to.deep.equal(["1d 1h 1m 1s", "", "-1m"]);
    expect(utils.format_duration(90_000, { hide_days: true })).to.equal("25h");
    expect(utils.comma_or(new Set(["a", "b"]), false)).to.equal("a or b");
    const shown = [
      frappe.format(1234.5, "Currency", { currency: "EUR" }),
      frappe.format(2, "Float"),
      frappe.format(null, "Date"),
    ];
    expect(shown).to.deep.equal(["EUR 1,234.50", "2", ""]);
  });

  it("keep a comma in a quoted name from splitting an address", () => {
    expect(utils.validate_email_address('"Berg, Ida" <ida@example.com>,\nbo@example.com', true)).to.equal(
      "ida@example.com, bo@example.com",
    );
  });
});

describe("small helpers", () => {
  it("do as Frappe's", () => {
    expect([utils.floor("-1.5"), utils.ceil("1,000.2"), utils.ceil(-0.5)]).to.deep.equal([-2, 1001, 0]);
    expect([utils.unique([2, 1, 2]), utils.create_batch([1, 2, 3], 2)]).to.deep.equal([
      [2, 1],
      [[1, 2], [3]],
    ]);
    expect(utils.random_string(12)).to.match(/^[A-Za-z\d]{12}$/);
    expect(() => utils.create_batch([1], 0)).to.throw("above 0");
    expect(() => frappe.parse_json("{a")).to.throw(frappe.ValidationError, "not valid JSON");
  });

  it("say await when they are given a promise", () => {
    const names =
      "flt cint cstr rounded floor ceil sbool getdate get_datetime get_time to_timedelta format_date fmt_money format_duration comma_and parse_json unique escape_html strip_html validate_email_address";
    for (const name of names.split(" ")) expect(() => utils[name](Promise.resolve(1)), name).to.throw('"await"');
    expect(() => utils.flt(1, Promise.resolve(2))).to.throw('"await"');
    expect(() => utils.add_days("2025-03-04", Promise.resolve(1))).to.throw('"await"');
  });
});
