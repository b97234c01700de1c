using HierCache.Caching;
using HierCache.Workloads.Traces.Columns;

namespace HierCache.Workloads.Traces.Formats;

/// <summary>Finds a table's delimiter, its header and its layout.</summary>
internal static class TableRecognizer
{
    private const int MostTitleLines = 20;
    private const int RowsToJudge = 300;
    private const int MostColumns = 1000;
    private static readonly byte[] Delimiters = "\t,;| "u8.ToArray();

    private static readonly Layout TwitterLayout = new(
        new Dictionary<Field, int>
        {
            [Field.Time] = 0,
            [Field.Key] = 1,
            [Field.KeySize] = 2,
            [Field.Size] = 3,
            [Field.Client] = 4,
            [Field.Method] = 5,
        }
    );

    /// <summary>Twitter's cache traces: time, key, key size, value size, client, operation, TTL.</summary>
    public static LineParser? Twitter(Sample sample) =>
        sample.Insist
        || (
            sample.Rows is [var first, ..]
            && Split(first, (byte)',') is [_, _, _, _, _, var operation, _]
            && operation
                is "get"
                    or "gets"
                    or "set"
                    or "add"
                    or "replace"
                    or "cas"
                    or "append"
                    or "prepend"
                    or "delete"
                    or "incr"
                    or "decr"
        )
            ? sample.IfLinesFit(
                context => new DelimitedTable(TwitterLayout, (byte)',', 7, header: null, context),
                share: 0.5
            )
            : null;

    public static LineParser? WithHeader(Sample sample)
    {
        var said = sample
            .Context.Options.Columns?.Values.Where(column => column != "none" && !int.TryParse(column, out _))
            .ToList()
            ?? [];
        var lines = sample.Lines.Where(line => !Values.Trim(line).IsEmpty).ToList();
        var headers =
            from index in Enumerable.Range(0, Math.Min(lines.Count, MostTitleLines))
            from delimiter in Delimiters
            let names = Split(DelimitedTable.Uncomment(lines[index]), delimiter)
            where
                names.Length <= MostColumns
                && (names.Length > 1 || index == 0)
                && !names.Any(name => name is ['/' or (>= '0' and <= '9'), ..])
            let known = names.Count(name => FieldNames.Recognize(name) is not null)
                + (2 * said.Count(column => Layout.Find(column, names) is not null))
            where known > 0
            let rows = lines.Skip(index + 1).Take(RowsToJudge).Select(line => Split(line, delimiter)).ToList()
            let width = rows.Count(row => row.Length == names.Length + 1 && row[^1] == "") > rows.Count / 2
                ? names.Length + 1
                : names.Length
            let fitting = rows.FindAll(row => row.Length == width)
            let fits = fitting.Count > rows.Count / 2
            where known > 1 || fits
            orderby fits descending, known descending, fitting.Count descending
            select (Line: lines[index], Delimiter: delimiter, Names: names, Width: width, Rows: fitting);
        if (headers.FirstOrDefault() is not { Line: not null } header)
            return null;

        var layout = Explained(sample, () => Layout.FromNames(header.Names, header.Rows, sample.Context));
        return layout.HasKey ? new DelimitedTable(layout, header.Delimiter, header.Width, header.Line, sample.Context)
            : header.Names.Length == 1 ? null
            : throw sample.Refuse($"no column is known to hold the object's key. {Layout.Advice}");
    }

    public static LineParser? WithoutHeader(Sample sample)
    {
        // Words with spaces between them are a table only if the user says so; otherwise any prose would be one.
        var said = sample.Context.Options.Columns;
        var tables =
            from delimiter in Delimiters
            let rows = sample.Rows.Take(RowsToJudge).Select(line => Split(line, delimiter)).ToList()
            let fitting = rows.GroupBy(row => row.Length).MaxBy(same => same.Count())?.ToList() ?? []
            where fitting.Count > rows.Count / 2 && fitting[0].Length is > 1 and <= MostColumns
            where
                delimiter != ' '
                || said is not null
                || sample.Insist
                || fitting.TrueForAll(row => row.Any(cell => cell is [>= '0' and <= '9', ..]))
            select (Delimiter: delimiter, Rows: fitting);
        if (tables.FirstOrDefault() is not { Rows: not null } table)
            return null;

        var width = table.Rows[0].Length;
        var layout = said is not null
            ? Explained(sample, () => Layout.FromNames([.. Enumerable.Repeat("", width)], table.Rows, sample.Context))
            : ColumnGuess.From(table.Rows, sample.Context);
        return layout is { HasKey: true }
            ? new DelimitedTable(layout, table.Delimiter, width, header: null, sample.Context)
            : throw sample.Refuse(
                $"no usable line: it has {width} columns with no known header, and a guess at them would be unsafe. {Layout.Advice}"
            );
    }

    /// <summary>Adds the first rows to a refusal, since the user needs them to answer it.</summary>
    public static Layout Explained(Sample sample, Func<Layout> choose)
    {
        try
        {
            return choose();
        }
        catch (BadInputException error)
        {
            throw sample.Refuse(error.Message);
        }
    }

    private static string[] Split(ReadOnlySpan<byte> line, byte delimiter) =>
        new Cells() is var cells && cells.Split(line, delimiter) ? cells.ToStrings() : [];
}
