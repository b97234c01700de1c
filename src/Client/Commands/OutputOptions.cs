using System.CommandLine;
using HierCache.Caching;
using HierCache.Client.Output;

namespace HierCache.Client.Commands;

/// <summary>The forms in which a command can print its answer.</summary>
internal sealed class OutputOptions
{
    private readonly Option<bool> _json = new("--json") { Description = "Print the result as JSON." };
    private readonly Option<bool> _csv = new("--csv") { Description = "Print the result as CSV." };

    public OutputOptions(Command command)
    {
        command.Options.Add(_json);
        command.Options.Add(_csv);
    }

    /// <summary>Checks the options now, before the work, and returns what shows its answer.</summary>
    public Action<IView> Open(ParseResult parsed)
    {
        var (json, csv) = (parsed.GetValue(_json), parsed.GetValue(_csv));
        if (json && csv)
            throw new BadInputException("give --json or --csv, not both");
        return view =>
        {
            foreach (var warning in view.Warnings)
                Silo.Commands.Terminal.Warn(warning);
            if (json)
                Console.Out.WriteLine(view.ToJson());
            else if (csv)
                Csv.Write(Console.Out, view.ToCsv());
            else
                TextOutput.Write(view.ToBlocks());
        };
    }
}
