using HierCache.Caching;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;
using YamlScalar = YamlDotNet.Core.Events.Scalar;

namespace HierCache.Scenarios;

/// <summary>Turns YAML into nodes that know their line, and back. It stops at the limits as it reads.</summary>
internal sealed class YamlText
{
    public const int MaxDepth = 32;
    public const int MaxNodes = 2_000_000;

    private readonly Parser _parser;
    private readonly Func<long, string> _sourceOf;
    private readonly Dictionary<AnchorName, (Node Node, int Count, int Height)> _anchors = [];
    private int _nodes;
    private int _deepest;

    private YamlText(string text, Func<long, string> sourceOf) =>
        (_parser, _sourceOf) = (new Parser(new StringReader(text)), sourceOf);

    /// <summary>Null if the text holds no document.</summary>
    public static Node? Parse(string text, Func<long, string> sourceOfLine)
    {
        var reader = new YamlText(text, sourceOfLine);
        try
        {
            return reader.ReadDocument();
        }
        catch (YamlException error)
        {
            throw new BadInputException(
                $"{sourceOfLine(error.Start.Line)}: not valid YAML: {error.Message}{(text.Contains('\u00A0') ? " It has no-break spaces, which YAML does not take for spaces." : "")}"
            );
        }
        catch (Exception error)
            when (error is InvalidOperationException or ArgumentException or FormatException or OverflowException)
        {
            // The scanner raises these, without a place, for some unclosed brackets and bad escapes.
            throw new BadInputException(
                $"{sourceOfLine(reader._parser.Current?.End.Line ?? 1)}: not valid YAML from here on; look for an unclosed bracket or quote"
            );
        }
    }

    public static string Write(Node node)
    {
        var text = new StringWriter { NewLine = "\n" };
        var emitter = new Emitter(text, EmitterSettings.Default.WithIndentedSequences().WithNewLine("\n"));
        emitter.Emit(new StreamStart());
        emitter.Emit(new DocumentStart());
        Emit(emitter, node, depth: 0);
        emitter.Emit(new DocumentEnd(isImplicit: true));
        emitter.Emit(new StreamEnd());
        return text.ToString();
    }

    private static void Emit(Emitter emitter, Node node, int depth)
    {
        switch (node)
        {
            case Scalar scalar:
                emitter.Emit(new YamlScalar(scalar.Text));
                break;
            case Sequence sequence:
                var flat = sequence.Items.All(item => item is Scalar);
                emitter.Emit(
                    new SequenceStart(
                        default,
                        default,
                        isImplicit: true,
                        flat ? SequenceStyle.Flow : SequenceStyle.Block
                    )
                );
                foreach (var item in sequence.Items)
                    Emit(emitter, item, depth + 1);
                emitter.Emit(new SequenceEnd());
                break;
            case Mapping mapping:
                emitter.Emit(
                    new MappingStart(
                        default,
                        default,
                        isImplicit: true,
                        depth > 2 ? MappingStyle.Flow : MappingStyle.Block
                    )
                );
                foreach (var pair in mapping.Pairs)
                {
                    emitter.Emit(new YamlScalar(pair.Key));
                    Emit(emitter, pair.Value, depth + 1);
                }

                emitter.Emit(new MappingEnd());
                break;
        }
    }

    private Node? ReadDocument()
    {
        _parser.Consume<StreamStart>();
        if (!_parser.TryConsume<DocumentStart>(out _))
            return null;
        var node = ReadNode(depth: 1);
        _parser.Consume<DocumentEnd>();
        return _parser.Accept<DocumentStart>(out var second)
            ? throw Node.Error(
                _sourceOf(second.Start.Line),
                "",
                "a second document begins here; a file holds one scenario"
            )
            : node;
    }

    private Node ReadNode(int depth)
    {
        var start = _parser.Consume<ParsingEvent>();
        var source = _sourceOf(start.Start.Line);
        if (start is AnchorAlias alias)
        {
            if (!_anchors.TryGetValue(alias.Value, out var anchored))
                throw Node.Error(source, "", $"the alias *{alias.Value} has no anchor before it");

            // An alias counts as all that it stands for, or a few lines could stand for billions of values.
            Grow(source, anchored.Count, depth + anchored.Height);
            return anchored.Node;
        }

        var nodesBefore = _nodes;
        var deepestBefore = _deepest;
        _deepest = 0;
        Grow(source, 1, depth);
        Node node = start switch
        {
            YamlScalar scalar => new Scalar(source, scalar.Value),
            SequenceStart => ReadSequence(source, depth),
            _ => ReadMapping(source, depth),
        };
        if (start is NodeEvent { Anchor: { IsEmpty: false } anchor })
            _anchors[anchor] = (node, _nodes - nodesBefore, _deepest - depth);
        _deepest = Math.Max(_deepest, deepestBefore);
        return node;
    }

    private void Grow(string source, int nodes, int depth)
    {
        if ((_deepest = Math.Max(_deepest, depth)) > MaxDepth)
            throw Node.Error(source, "", $"nested more than {MaxDepth} deep, the limit");
        if ((_nodes += nodes) > MaxNodes)
            throw Node.Error(source, "", $"more than {MaxNodes:N0} values, the limit");
    }

    private Sequence ReadSequence(string source, int depth)
    {
        var items = new List<Node>();
        while (!_parser.TryConsume<SequenceEnd>(out _))
            items.Add(ReadNode(depth + 1));
        return new Sequence(source, items);
    }

    private Mapping ReadMapping(string source, int depth)
    {
        List<Pair> pairs = [],
            merged = [];
        var keys = new HashSet<string>();
        while (!_parser.TryConsume<MappingEnd>(out _))
        {
            var key = ReadNode(depth + 1) as Scalar ?? throw Node.Error(source, "", "a key must be a word");
            if (!keys.Add(key.Text))
                throw Node.Error(key.Source, "", $"the key '{key.Text}' is given twice");
            var value = ReadNode(depth + 1);
            if (key.Text == "<<" && value is Mapping defaults)
                merged.AddRange(defaults.Pairs);
            else
                pairs.Add(new Pair(key.Source, key.Text, value));
        }

        return new Mapping(source, [.. pairs, .. merged.Where(pair => !keys.Contains(pair.Key))]);
    }
}
