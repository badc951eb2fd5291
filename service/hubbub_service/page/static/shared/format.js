// Numbers and times in words. Times are in the reader's own zone.

import { html } from "./dom.js";

const dates = (options) => new Intl.DateTimeFormat("en-GB", options);
const CLOCK = { hour: "2-digit", minute: "2-digit" };
const DAY = { day: "numeric", month: "short" };
const formats = {
  clock: dates(CLOCK),
  day: dates(DAY),
  dayAndClock: dates({ ...DAY, ...CLOCK }),
  full: dates({ ...DAY, ...CLOCK, year: "numeric", timeZoneName: "short" }),
};
const UNITS = [
  ["d", 86_400, 2],
  ["h", 3_600, 1.5],
  ["min", 60, 1],
];

export const clock = (time) => formats.clock.format(new Date(time));
export const day = (time) => formats.day.format(new Date(time));
export const dayAndClock = (time) => formats.dayAndClock.format(new Date(time));
export const fullTime = (time) => formats.full.format(new Date(time));
export const timeElement = (time) =>
  html("time", { datetime: time, title: fullTime(time) }, dayAndClock(time));

/** The year is given only if it is not this one. */
export function period(start, end) {
  const year = new Date(start).getFullYear();
  const first = `${day(start)}${year === new Date().getFullYear() ? "" : ` ${year}`}, ${clock(start)}`;
  const last = day(start) === day(end) ? clock(end) : dayAndClock(end);
  return last === clock(start) ? first : `${first} to ${last}`;
}

export function number(value) {
  const precision = Math.abs(value) < 10 ? { maximumSignificantDigits: 2 } : { maximumFractionDigits: 0 };
  return value.toLocaleString("en", precision);
}

export const counted = (count, one, many = `${one}s`) => `${number(count)} ${count === 1 ? one : many}`;

export function duration(seconds) {
  const [unit, size] = UNITS.find(([, length, least]) => seconds >= length * least) ?? ["s", 1];
  return `${Math.max(0, Math.round(seconds / size)).toLocaleString("en")} ${unit}`;
}

export const secondsBetween = (earlier, later) => (new Date(later) - new Date(earlier)) / 1000;

/** The server's messages mark commands with backticks. */
export const withCode = (message) =>
  message.split("`").map((part, index) => (index % 2 ? html("code", part) : part));
