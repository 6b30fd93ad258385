import { DataTypes, Deferrable, Op, Sequelize, UniqueConstraintError } from 'sequelize';
import { failureOf, scenario } from './scenario.js';
import { definitionsIn, loadExistingSchema } from './schemas.js';

function defineModels(db, { roles, ...laterColumns }) {
  const User = db.define(
    'User',
    {
      email: { type: DataTypes.CITEXT, allowNull: false, unique: true },
      role: { type: DataTypes.ENUM(...roles), defaultValue: 'guest' },
      profile: { type: DataTypes.JSONB, defaultValue: {} },
      tags: DataTypes.ARRAY(DataTypes.STRING(20)),
      active: DataTypes.RANGE(DataTypes.DATE),
      born: { type: DataTypes.DATEONLY, comment: 'As they say' },
      host: DataTypes.INET,
      photo: DataTypes.BLOB,
      ...laterColumns,
    },
    {
      schema: 'shop',
      paranoid: true,
      defaultScope: { attributes: { exclude: ['createdAt', 'updatedAt'] } },
      indexes: [
        { fields: ['profile'], using: 'gin', operator: 'jsonb_path_ops' },
        { name: 'recent_guests', fields: [{ name: 'born', order: 'DESC' }], where: { role: 'guest' } },
      ],
    },
  );
  const Order = db.define('Order', { total: DataTypes.DECIMAL(8, 2) }, { schema: 'shop', timestamps: false });
  User.hasMany(Order, { foreignKey: { name: 'userId', deferrable: Deferrable.INITIALLY_DEFERRED } });
  return { User, Order };
}

async function useRows(db, { User, Order }, see) {
  const ann = {
    email: 'Ann@x',
    role: 'editor',
    profile: { home: { floor: 3 } },
    tags: ['a', 'b'],
    active: [new Date(0), new Date(1e12)],
    born: '1990-01-02',
    host: '10.0.0.1',
    photo: Buffer.of(0, 1),
  };
  const user = await User.create({ ...ann, Orders: [{ total: 1.5 }] }, { include: Order });
  await user.createOrder({ total: 2 });
  await User.upsert({ email: 'ann@X', visits: 3 });
  await db.transaction(async (transaction) => {
    // This catches the violation in a temporary PL/pgSQL function.
    see('created', (await User.findOrCreate({ where: { email: 'bob@x' }, transaction }))[1]);
    const error = await failureOf(db.transaction({ transaction }, (inner) => User.create(ann, { transaction: inner })));
    see('duplicate', [error instanceof UniqueConstraintError, error.fields]);
    await User.increment('visits', { where: {}, transaction });
  });
  await User.destroy({ where: { email: 'bob@x' } });
  const where = {
    'profile.home.floor': { [Op.gt]: 2 },
    tags: { [Op.overlap]: ['b'] },
    active: { [Op.contains]: new Date(5) },
  };
  const { count, rows } = await User.findAndCountAll({ where, include: Order, order: [[Order, 'id']], limit: 5 });
  see('found', [count, rows.map((user) => user.toJSON())]);
}

scenario('Sequelize', async ({ url, see }) => {
  const db = new Sequelize(url, { logging: false });
  await loadExistingSchema(url);
  // Sequelize cannot read an index with INCLUDE.
  await db.query('drop index customer_recent');
  const queries = db.getQueryInterface();
  for (const table of ['customer', 'sample', 'event', { schema: 'billing', tableName: 'invoice' }]) {
    const columns = await queries.describeTable(table);
    const references = await queries.getForeignKeyReferencesForTable(table);
    // Sequelize's queries leave the order of enum labels and of references to the plan.
    for (const { special } of Object.values(columns)) special.sort();
    see(JSON.stringify(table), { columns, references: new Set(references), indexes: await queries.showIndex(table) });
  }

  await db.createSchema('shop');
  defineModels(db, { roles: ['admin', 'guest'], visits: DataTypes.SMALLINT, dropped: DataTypes.TEXT });
  await db.sync();
  const visits = { type: DataTypes.BIGINT, allowNull: false, defaultValue: 0 };
  const models = defineModels(db, { roles: ['admin', 'editor', 'guest'], visits, added: DataTypes.UUID });
  await db.sync({ alter: true });
  await useRows(db, models, see);
  await db.sync({ alter: true });
  see('definitions', await definitionsIn(url));
  await db.close();
});
