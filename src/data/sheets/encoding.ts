import { isUtf8 } from "node:buffer";
import { ValidationError } from "../../errors.js";
import { show } from "../../utils/text.js";

/** How unlikely a word is in a code page: 0 for an ordinary one, 1 for an odd one, and `NEVER`. */
type Judge = (word: string) => number;

const NEVER = 100;
/** Signs that stand inside or beside words. Any other sign there is a letter of another code page. */
const SIGNS = /^[\u00a0€£¥§°©®™«»¿¡№ºª²³×·•½¼¾±]+|[\u00a0€°©®™«»ºª²³·]+$|[\u00a0‘’‚“”„–—…´、。，（）・ー：\u3000]/gu;
const ORDINARY_CASE = /^(\p{Lu}?\P{Lu}*|[^\p{Ll}]*ß?\P{Ll}*|Ma?c\p{Lu}\p{Ll}+)$/u;

function alphabet(letters: RegExp, ordinary: (word: string) => boolean = () => true): Judge {
  return (word) => (!letters.test(word) || !ORDINARY_CASE.test(word) ? NEVER : Number(!ordinary(word)));
}

/** A word is ordinary if one language has all its accents. */
function latin(...languages: string[]): Judge {
  const judge = alphabet(/^\p{sc=Latin}+$/u, (word) =>
    languages.some((accents) => [...word.toLowerCase()].every((letter) => letter <= "z" || accents.includes(letter))),
  );
  return (word) => (/[^a-z]{5}|^[^a-z]{3,}$/i.test(word) ? NEVER : judge(word));
}

/** The characters of a double-byte code page whose first byte is in the range of its everyday ones. */
function everyday(encoding: string, [first, last]: [number, number], lowest: number, others: RegExp): Judge {
  let common: Set<string> | undefined;
  return (word) => {
    if (!common) {
      const bytes: number[] = [];
      for (let lead = first; lead <= last; lead++)
        for (let trail = lowest; trail < 0xff; trail++) bytes.push(lead, trail, 10);
      common = new Set(decode(Uint8Array.from(bytes), encoding).replaceAll("\ufffd", ""));
    }
    const rare = [...word].filter((letter) => !common?.has(letter));
    const isInLatinWord = /[a-z][^a-z]([a-z]|$)|^[^a-z][a-z]/i.test(word);
    return isInLatinWord || !rare.every((letter) => others.test(letter))
      ? NEVER
      : rare.filter((each) => each > "z").length;
  };
}

const IDEOGRAPH = /[\p{sc=Han}a-z]/iu;

/** Windows' code pages. Of Latin ones that fit alike the first wins: they mostly agree. */
const LATIN_PAGES: Record<string, Judge> = {
  "windows-1252": latin(
    "äöüßé",
    "àâçéèêëîïôœùû",
    "áéíñóúü",
    "áàâãçéêíóôõú",
    "àèéìòù",
    "åäöéšž",
    "æøåé",
    "áðéíóúýþæö",
    "àçèéíïòóúü",
    "éèëïöü",
  ),
  "windows-1250": latin("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž", "äöüßé"),
  "windows-1254": latin("çğıi̇öşüâîû", "äöüßé"),
  "windows-1257": latin("ąčęėįšųūž", "āčēģīķļņšūž", "äõöüšž"),
};
const CODE_PAGES: Record<string, Judge> = {
  ...LATIN_PAGES,
  "windows-1251": alphabet(/^\p{sc=Cyrillic}+$/u, (word) => word.length < 4 || /[аеёиоуыэюяіїє]/i.test(word)),
  "windows-1253": alphabet(/^\p{sc=Greek}+$/u, (word) =>
    /^\p{Lu}+$|^.{1,3}$|^[^άέήίόύώς]*[άέήίόύώ][^άέήίόύώς]*ς?$/iu.test(word),
  ),
  "windows-1255": alphabet(/^\p{sc=Hebrew}+$/u, (word) => !/[ךםןףץ].|[כמנצ]$/.test(word)),
  "windows-1256": alphabet(/^\p{scx=Arabic}+$/u, (word) => !/[ةى].|\p{M}/u.test(word)),
  "euc-kr": everyday("euc-kr", [0xb0, 0xc8], 0xa1, IDEOGRAPH),
  gbk: everyday("gbk", [0xb0, 0xd7], 0xa1, IDEOGRAPH),
  shift_jis: everyday("shift_jis", [0x82, 0x98], 0x40, IDEOGRAPH),
  big5: everyday("big5", [0xa4, 0xc6], 0x40, IDEOGRAPH),
};

function decode(bytes: Uint8Array, encoding: string, fatal = false): string {
  // As a stream, because some releases of Node otherwise read windows-1252 as Latin-1, and lose € and ’.
  const decoder = new TextDecoder(encoding, { fatal });
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

/** A file's text. A code page is told by which one gives words, and `warn` hears of the choice. */
export function decodeText(bytes: Buffer, given: string | undefined, warn: (text: string) => void): string {
  const encoding = unicodeOf(bytes) ?? given?.replace(/^cp(?=125\d$)/i, "windows-") ?? guessCodePage(bytes, warn);
  try {
    return decode(bytes, encoding, true);
  } catch (error) {
    if (error instanceof RangeError)
      throw new ValidationError(`There is no encoding ${show(given)}. Use a name such as windows-1252 or shift_jis.`);
    throw new ValidationError(`Line ${firstLineWith(/\ufffd/, decode(bytes, encoding))} is not in ${encoding}.`);
  }
}

function unicodeOf(bytes: Buffer): string | undefined {
  const start = bytes.subarray(0, 3).toString("hex");
  if (start === "efbbbf") return "utf-8";
  if (start.startsWith("fffe") || bytes[1] === 0) return "utf-16le";
  return start.startsWith("feff") || bytes[0] === 0 ? "utf-16be" : undefined;
}

function guessCodePage(bytes: Buffer, warn: (text: string) => void): string {
  if (isUtf8(bytes)) return "utf-8";
  const asUtf8 = bytes.toString();
  const line = firstLineWith(/\ufffd/, asUtf8);
  const sample = bytes
    .toString("latin1")
    .split(/[\r\n]+/)
    .filter((text) => /[\x80-\xff]/.test(text));
  const odd = Buffer.from(sample.slice(0, 2000).join("\n"), "latin1");
  if (
    asUtf8.split(/[\x80-\ufffc]/).length >= asUtf8.split("\ufffd").length &&
    /[a-z][\xc0-\u017f]|[\xc0-\u017f][a-z]/i.test(asUtf8)
  )
    throw new ValidationError(`The file is UTF-8, but line ${line} has a letter in another encoding. Type it again.`);

  const readings = Object.entries(CODE_PAGES).map(([encoding, judge]) => {
    const words = decode(odd, encoding)
      .split(/[^a-zA-Z\x80-\uffff]+/)
      .flatMap((word) => word.split(SIGNS))
      .filter((word) => /[^a-z]/i.test(word));
    return { encoding, words, cost: words.reduce((sum, word) => sum + judge(word), 0) };
  });
  const [best, ...others] = readings.sort((a, b) => a.cost - b.cost) as [(typeof readings)[0], ...typeof readings];
  // Korean is always valid Chinese too, while more than a few Chinese characters are hardly ever all Korean.
  const isSettled = best.encoding in LATIN_PAGES || (best.encoding === "euc-kr" && best.words.join("").length > 4);
  const rivals = isSettled ? [] : others.filter(({ cost }) => cost === best.cost);
  const quote = ({ encoding, words }: typeof best): string => `${encoding} (${show(words.slice(0, 3).join(" "))})`;
  if (rivals.length > 0 || best.cost > (best.words.length * NEVER) / 5) {
    throw new ValidationError(
      `Line ${line} is not UTF-8, and could be ${[best, ...rivals].map(quote).join(" or ")} or another encoding. ` +
        "Save the file as UTF-8, or name its encoding with --encoding.",
    );
  }
  warn(`The file is not UTF-8, and was read as ${quote(best)}. If that is wrong, use --encoding.`);
  return best.encoding;
}

function firstLineWith(pattern: RegExp, text: string): number {
  return text.slice(0, text.search(pattern)).split(/\r\n|\r|\n/).length;
}
