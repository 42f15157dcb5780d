import { isolateHistory } from '@codemirror/commands';
import { StreamLanguage, syntaxHighlighting } from '@codemirror/language';
import { lintGutter, setDiagnostics, type Diagnostic } from '@codemirror/lint';
import { Annotation, EditorState } from '@codemirror/state';
import { EditorView, keymap, runScopeHandlers } from '@codemirror/view';
import { classHighlighter } from '@lezer/highlight';
import { basicSetup } from 'codemirror';

const spice = StreamLanguage.define({
  startState: () => ({ isTitle: true }),
  blankLine: (state) => void (state.isTitle = false),
  token(stream, state) {
    if (state.isTitle) return ((state.isTitle = false), stream.skipToEnd(), 'heading');
    const isFirst = stream.string.slice(0, stream.pos).trim() === '';
    if (stream.eatSpace()) return null;
    if (stream.match(isFirst ? /^[*;].*/ : /^;.*/)) return 'comment';
    if (isFirst && stream.match(/^\.\w+/)) return 'keyword';
    if (isFirst && stream.match(/^[a-z]\S*/i)) return 'typeName';
    if (stream.match(/^\{[^}]*\}?/)) return 'string';
    if (stream.match(/^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\w*/i)) return 'number';
    if (!stream.match(/^\w+/)) stream.next();
    return null;
  },
  languageData: { commentTokens: { line: '*' } },
});

const bySlider = Annotation.define<boolean>();

export interface EditorEvents {
  /** The text has changed, and not by a slider. */
  onEdit(): void;
  onRun(): void;
}

export class Editor {
  private readonly view: EditorView;
  /** The text as the last slider's move left it. */
  private tuned?: string;

  constructor(
    parent: HTMLElement,
    private readonly events: EditorEvents,
  ) {
    this.view = new EditorView({ parent });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Another netlist, with nothing to undo. */
  open(doc: string): void {
    const { onEdit, onRun } = this.events;
    const extensions = [
      keymap.of([{ key: 'Mod-Enter', run: () => (onRun(), true) }]),
      basicSetup,
      spice,
      syntaxHighlighting(classHighlighter),
      lintGutter(),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ 'aria-label': 'Netlist text' }),
      // A dropped file is opened or kept, and not pasted.
      EditorView.domEventHandlers({ drop: ({ dataTransfer }) => (dataTransfer?.files.length ?? 0) > 0 }),
      EditorView.updateListener.of(({ docChanged, transactions }) => {
        if (docChanged && !transactions.some((own) => own.annotation(bySlider))) onEdit();
      }),
    ];
    this.view.setState(EditorState.create({ doc, extensions }));
  }

  /** Changes only the part that differs, so that the cursor stays and Undo works. */
  replace(text: string, isBySlider: boolean): void {
    const old = this.text;
    let [from, kept] = [0, 0];
    while (from < old.length && old[from] === text[from]) from++;
    while (
      kept < Math.min(old.length, text.length) - from &&
      old[old.length - 1 - kept] === text[text.length - 1 - kept]
    )
      kept++;
    this.view.dispatch({
      changes: { from, to: old.length - kept, insert: text.slice(from, text.length - kept) },
      // One drag is one step of Undo, apart from the edit before it.
      annotations: [
        bySlider.of(isBySlider),
        ...(isBySlider && old === this.tuned ? [] : [isolateHistory.of('before')]),
      ],
    });
    this.tuned = isBySlider ? text : undefined;
  }

  /** Takes a key that was pressed elsewhere, such as that of Undo. */
  press(event: KeyboardEvent): void {
    event.preventDefault();
    this.view.focus();
    runScopeHandlers(this.view, event, 'editor');
  }

  /** Marks the messages that begin with a line of this file. */
  mark(file: string, errors: readonly string[], warnings: readonly string[]): void {
    const { state } = this.view;
    const diagnostics = [...errors, ...warnings].flatMap((text, k): Diagnostic[] => {
      const [, line, message] =
        (text.startsWith(`${file}:`) && /^(\d+): (.*)$/s.exec(text.slice(file.length + 1))) || [];
      if (!line || Number(line) > state.doc.lines) return [];
      const { from, to } = state.doc.line(Number(line));
      return [{ from, to, message, severity: k < errors.length ? 'error' : 'warning' }];
    });
    this.view.dispatch(setDiagnostics(state, diagnostics));
  }
}
