using YamlDotNet.Core;
using YamlDotNet.Core.Events;
using YamlScalar = YamlDotNet.Core.Events.Scalar;

namespace HierCache.Scenarios;

/// <summary>Writes nodes as YAML. Lists of scalars and deeply nested mappings go on one line.</summary>
internal static class YamlWriter
{
    private const int MaxBlockDepth = 2;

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
                EmitSequence(emitter, sequence, depth);
                break;
            case Mapping mapping:
                EmitMapping(emitter, mapping, depth);
                break;
        }
    }

    private static void EmitSequence(Emitter emitter, Sequence sequence, int depth)
    {
        var style = sequence.Items.All(item => item is Scalar) ? SequenceStyle.Flow : SequenceStyle.Block;
        emitter.Emit(new SequenceStart(anchor: default, tag: default, isImplicit: true, style));
        foreach (var item in sequence.Items)
            Emit(emitter, item, depth + 1);
        emitter.Emit(new SequenceEnd());
    }

    private static void EmitMapping(Emitter emitter, Mapping mapping, int depth)
    {
        var style = depth > MaxBlockDepth ? MappingStyle.Flow : MappingStyle.Block;
        emitter.Emit(new MappingStart(anchor: default, tag: default, isImplicit: true, style));
        foreach (var pair in mapping.Pairs)
        {
            emitter.Emit(new YamlScalar(pair.Key));
            Emit(emitter, pair.Value, depth + 1);
        }

        emitter.Emit(new MappingEnd());
    }
}
