using HierCache.Caching;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;
using YamlScalar = YamlDotNet.Core.Events.Scalar;

namespace HierCache.Scenarios;

/// <summary>Turns YAML into nodes that know their line. It checks the limits as it reads.</summary>
internal sealed class YamlReader
{
    public const int MaxDepth = 32;
    public const int MaxNodes = 2_000_000;

    private const string MergeKey = "<<";

    private readonly Parser _parser;
    private readonly Func<long, string> _sourceOfLine;
    private readonly Dictionary<AnchorName, Anchored> _anchors = [];
    private int _nodeCount;

    // The greatest depth reached within the node that is being read.
    private int _depthReached;

    private YamlReader(string text, Func<long, string> sourceOfLine)
    {
        _parser = new Parser(new StringReader(text));
        _sourceOfLine = sourceOfLine;
    }

    /// <summary>Null if the text holds no document.</summary>
    public static Node? Parse(string text, Func<long, string> sourceOfLine)
    {
        var reader = new YamlReader(text, sourceOfLine);
        try
        {
            return reader.ReadDocument();
        }
        catch (YamlException error)
        {
            var source = sourceOfLine(error.Start.Line);
            var hint = text.Contains('\u00A0') ? " It has no-break spaces, which YAML does not take for spaces." : "";
            if (error.Message.Contains("anchor or alias"))
                hint += " Quote text that begins with * or &.";
            throw new BadInputException($"{source}: not valid YAML: {error.Message}{hint}");
        }
        catch (Exception error) when (IsScannerFailure(error))
        {
            var source = sourceOfLine(reader._parser.Current?.End.Line ?? 1);
            throw new BadInputException(
                $"{source}: not valid YAML from here on; look for an unclosed bracket or quote"
            );
        }
    }

    // The scanner throws these, without a position, for some unclosed brackets and bad escapes.
    private static bool IsScannerFailure(Exception error) =>
        error is InvalidOperationException or ArgumentException or FormatException or OverflowException;

    private Node? ReadDocument()
    {
        _parser.Consume<StreamStart>();
        if (!_parser.TryConsume<DocumentStart>(out _))
            return null;

        var node = ReadNode(depth: 1);
        _parser.Consume<DocumentEnd>();
        if (_parser.Accept<DocumentStart>(out var second))
        {
            var source = _sourceOfLine(second.Start.Line);
            throw Node.Error(source, "", "a second document begins here; a file holds one scenario");
        }

        return node;
    }

    private Node ReadNode(int depth)
    {
        var start = _parser.Consume<ParsingEvent>();
        var source = _sourceOfLine(start.Start.Line);
        if (start is AnchorAlias alias)
            return ResolveAlias(alias, source, depth);

        var nodeCountBefore = _nodeCount;
        var depthReachedBefore = _depthReached;
        _depthReached = 0;
        CountAgainstLimits(source, 1, depth);
        Node node = start switch
        {
            YamlScalar scalar => new Scalar(source, scalar.Value),
            SequenceStart => ReadSequence(source, depth),
            _ => ReadMapping(source, depth),
        };
        if (start is NodeEvent { Anchor: { IsEmpty: false } anchor })
            _anchors[anchor] = new Anchored(node, _nodeCount - nodeCountBefore, _depthReached - depth);
        _depthReached = Math.Max(_depthReached, depthReachedBefore);
        return node;
    }

    private Node ResolveAlias(AnchorAlias alias, string source, int depth)
    {
        if (!_anchors.TryGetValue(alias.Value, out var anchored))
            throw Node.Error(
                source,
                "",
                $"the alias *{alias.Value} has no anchor before it. Quote text that begins with *"
            );

        // An alias counts as all that it stands for. Otherwise a few lines could expand to billions of values.
        CountAgainstLimits(source, anchored.NodeCount, depth + anchored.Height);
        return anchored.Node;
    }

    private void CountAgainstLimits(string source, int nodes, int depth)
    {
        _depthReached = Math.Max(_depthReached, depth);
        if (_depthReached > MaxDepth)
            throw Node.Error(source, "", $"nested more than {MaxDepth} deep, the limit");

        _nodeCount += nodes;
        if (_nodeCount > MaxNodes)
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
        var pairs = new List<Pair>();
        var merged = new List<Pair>();
        var keys = new HashSet<string>();
        while (!_parser.TryConsume<MappingEnd>(out _))
        {
            var key = ReadNode(depth + 1) as Scalar ?? throw Node.Error(source, "", "a key must be a word");
            if (!keys.Add(key.Text))
                throw Node.Error(key.Source, "", $"the key '{key.Text}' is given twice");

            var value = ReadNode(depth + 1);
            if (key.Text == MergeKey && value is Mapping defaults)
                merged.AddRange(defaults.Pairs);
            else
                pairs.Add(new Pair(key.Source, key.Text, value));
        }

        // The mapping's own keys win over merged ones.
        var inherited = merged.Where(pair => !keys.Contains(pair.Key));
        return new Mapping(source, [.. pairs, .. inherited]);
    }

    /// <summary>A node with an anchor, and its size once every alias in it is expanded.</summary>
    private sealed record Anchored(Node Node, int NodeCount, int Height);
}
