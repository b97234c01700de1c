using System.Text;

namespace HierCache.Workloads.Traces.Columns;

/// <summary>Works out a table's layout from its values. It gives up unless every column can be only one thing.</summary>
internal static class ColumnGuess
{
    private static readonly string[] Methods = ["GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS", "PATCH"];

    public static Layout? From(IReadOnlyList<string[]> rows, TraceContext context)
    {
        var open = Enumerable.Range(0, rows[0].Length).ToList();
        var found = new Dictionary<Field, int>();
        bool Mostly(int column, Func<string, bool> fits) => rows.Count(row => fits(row[column])) >= 0.8 * rows.Count;
        void Claim(Field field, Func<int, bool> fits)
        {
            if (!found.ContainsKey(field) && open.FindAll(fits.Invoke) is [var only])
                (found[field], _) = (only, open.Remove(only));
        }

        var times = new TimeParser(context.Options.TimeFormat);
        times.Preview([.. rows.SelectMany(row => row)]);
        double? TimeOf(string value) => times.TryParse(Encoding.UTF8.GetBytes(value), out var seconds) ? seconds : null;
        bool IsWhole(string value) => value == "-" || Values.TryWhole(Encoding.UTF8.GetBytes(value), out _);
        bool Rises(int column) =>
            Mostly(column, value => TimeOf(value) is not null)
            && rows.Skip(1).Zip(rows, (row, before) => TimeOf(row[column]) < TimeOf(before[column])).Count(fell => fell)
                <= rows.Count / 10;

        Claim(Field.Method, column => Mostly(column, value => Methods.Contains(value.ToUpperInvariant())));
        Claim(Field.Key, column => Mostly(column, value => value.StartsWith('/') || value.Contains("://")));
        if (found.ContainsKey(Field.Key))
            Claim(Field.Client, column => Mostly(column, Layout.IsAddress));
        if (found.ContainsKey(Field.Method))
            Claim(Field.Status, column =>
                Mostly(column, value => value is "200" or "206" or "301" or "302" or "304" or "404")
            );
        Claim(Field.Time, column =>
            Rises(column) && (column == 0 || Mostly(column, value => !IsWhole(value) || TimeOf(value) > 1e8))
        );
        Claim(Field.Key, column => !Mostly(column, IsWhole));

        // Two columns of numbers are id and size, in that order, if an id keeps its size at least as well as the other way round.
        if (
            !found.ContainsKey(Field.Key)
            && open is [var id, var size]
            && Changes(rows, id, size) <= Math.Max(Changes(rows, size, id), rows.Count / 100)
        )
            Claim(Field.Key, column => column == id);
        if (found.ContainsKey(Field.Key))
        {
            Claim(Field.Size, column => Mostly(column, IsWhole));
            Claim(Field.Client, column => found.ContainsKey(Field.Method) && !Mostly(column, IsWhole));
        }

        if (found.TryGetValue(Field.Time, out var time))
            context.Times.Preview([.. rows.Select(row => row[time])]);
        return open.Count == 0 && found.ContainsKey(Field.Key) ? new Layout(found) : null;
    }

    private static int Changes(IReadOnlyList<string[]> rows, int key, int value) =>
        rows.GroupBy(row => row[key]).Sum(same => same.Count(row => row[value] != same.First()[value]));
}
