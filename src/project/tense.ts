import { splitNameWords } from './names.js';

const toWordSet = (words: string): Set<string> => new Set(words.split(/\s+/));

const IRREGULAR =
  toWordSet(`arisen arose ate awoke awoken beaten became began begun bent bitten blew blown born borne bought
  bound broke broken brought built burnt came caught chose chosen crept dealt did done drawn drew driven drove dug eaten
  fallen fed fell felt fled flew flown forbade forbidden forgave forgiven forgot forgotten fought found froze frozen gave
  given gone got gotten grew grown heard held hid hidden hung kept knew known laid learnt led left lent lit lost made meant
  met paid ran rang ridden risen rode rung said sang sank sat saw seen sent shaken shook shot shown shrank shrunk slept slid
  sold sought matched spilt spoke spoken spun stole stolen stood struck stuck sung sunk swept swore sworn swung taken taught
  thought threw thrown told took tore torn was went were woke woken won wore worn wound written wrote`);

/** Their past and present forms are identical, so only their position indicates the tense. */
const INVARIANT_VERBS = toWordSet(
  'bet bid broadcast burst cast come become cut forecast hit hurt let put quit read run set shut split spread',
);

const PREFIX = /^(re|un|over|under|with|up|out|mis|pre|fore|off)/;

const ONLY_ENDS_IN_ED =
  /^(bed|red|shed|sled|embed|shred|hundred|sacred|naked|testbed|infrared|(?!.*(agre|fre|guarante|decre)ed$).*eed)$/;

/** What may follow the verb: `UserLoggedIn`, `ItemAddedToCart`. */
const PARTICLE = toWordSet('in out up down on off to from into onto for by with at over back away as through again');

/** Verbs that start a command, and are seldom the name of a thing. */
const IMPERATIVE =
  toWordSet(`activate add apply approve assign cancel change close confirm create deactivate delete disable
  enable fetch find get make mark modify notify open place publish register reject remove rename reset save send set start
  stop submit update validate verify withdraw`);

const SUFFIX = /^(event|evt|message|notification|v\d+|\d+)$/;

function isAmong(verbs: ReadonlySet<string>, word: string): boolean {
  return verbs.has(word) || verbs.has(word.replace(PREFIX, ''));
}

function isPast(word: string): boolean {
  // "present" is not pre + sent.
  return word !== 'present' && (isAmong(IRREGULAR, word) || (word.endsWith('ed') && !ONLY_ENDS_IN_ED.test(word)));
}

/** Whether a name says that something happened: `BankAccountCreated`, `MoneyWithdrawnEvent`, `UserLoggedIn`. */
export function isPastTense(name: string): boolean {
  const words = [...splitNameWords(name)];
  while (words.length > 1 && SUFFIX.test(words.at(-1) ?? '')) words.pop();
  const isCommand = IMPERATIVE.has(words[0] ?? '');
  return words.some((rawWord, index) => {
    const word = rawWord.replace(/\d+$/, '');
    const next = words[index + 1];
    const endsClause = next === undefined || PARTICLE.has(next) || next.endsWith('ly');
    // In the middle it may be an adjective, as in `DeleteSavedSearch`.
    if (isPast(word)) return endsClause ? words[index - 1] !== 'as' : index > 0 && !isCommand;
    return index > 0 && endsClause && !isCommand && isAmong(INVARIANT_VERBS, word);
  });
}
